/* Lists or draws a derivation, into the inquiry's witness and in its format. */
#pragma once

#include "model/rao/derivation.h"

/* `outcome` is what the derivation ends with, which DR may have made differ from the candidate. */
void rao_show_derivation(const Deriver *deriver, const Derivation *derivation,
                         const Value *outcome);
