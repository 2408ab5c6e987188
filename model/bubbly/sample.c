#include "model/bubbly/sample.h"
void sample_outcomes(const Query *query, Limits limits, SampleEffort effort, Answer *answer) {
(void)query;(void)limits;(void)effort;(void)answer;}
