/* The orders, the rules for a valid execution and the races of the paper's sections 3 to 6.
 * Reads whose sources are not chosen yet are ignored. More reads-from only adds to happens-before,
 * and more happens-before only forbids, so what is invalid now stays invalid.
 * Relations come from the candidate's pool. */
#pragma once

#include "model/ecmascript/candidate.h"
#include "model/support/budget.h"

bool synchronizes_with(const SharedEvent *write, const SharedEvent *read);
Relation *happens_before(const Candidate *candidate);

/* The bytes that Coherent Reads lets read `r` take from write `w`; once both values are known, only
 * those on which they agree. */
ByteSet readable_bytes(const Candidate *candidate, const Relation *hb, uint32_t r, uint32_t w);

bool tear_free_read(const Candidate *candidate, const SharedEvent *read);

/* A partial order whose every linear extension is a memory order that makes the execution valid.
 * NULL when there is none, or the budget ran out. Tear-Free Reads is left to whoever chooses. */
const Relation *valid_execution(const Candidate *candidate, const Relation *hb, Budget *budget);

bool data_race(const Candidate *candidate, const Relation *hb, uint32_t e, uint32_t d);
