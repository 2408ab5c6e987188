/* Says why a trace is valid, into the inquiry's witness and in its format. */
#pragma once

#include "model/jmm2003/prohibited.h"

/* A trace at the first level, which has no causal order. */
void jmm_show_consistent(Inquiry *inquiry, const History *history);
/* `traces` is NULL for an order with no support, and `prohibition` for one that needs none. */
void jmm_show_causal(Inquiry *inquiry, const History *history, const CausalOrder *order,
                     const Traces *traces, Prohibition *prohibition);
