#include "harness/store/condition_tally.h"

const char *tally_kind(const ConditionTally *tally) {
    if (tally->quantifier == QUANTIFIER_EXISTS)
        return "Allowed";
    return tally->quantifier == QUANTIFIER_NOT_EXISTS ? "Forbidden" : "Required";
}

uint64_t tally_positive(const ConditionTally *tally) {
    return tally->quantifier == QUANTIFIER_NOT_EXISTS ? tally->fails : tally->holds;
}

uint64_t tally_negative(const ConditionTally *tally) {
    return tally->holds + tally->fails - tally_positive(tally);
}

bool tally_validates(const ConditionTally *tally) {
    return tally->quantifier == QUANTIFIER_EXISTS ? tally->holds > 0 : tally_negative(tally) == 0;
}

const char *tally_observation(const ConditionTally *tally) {
    return tally->holds == 0 ? "Never" : tally->fails == 0 ? "Always" : "Sometimes";
}
