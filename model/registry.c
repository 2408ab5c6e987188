/* The only file that names the models. */
#include "model/model.h"

#include <string.h>

extern const Model bubbly_model, sc_model, c11_model, rc11_model, womm_model, ecmascript_model;
extern const Model jmm2003_model, jmm2003_consistent_model, jmm2003_causal_model;
extern const Model rao_model, rao_dl_model, rao_dr_model, rao_dw_model, rao_do_model;
extern const Model rao_jls2_model, rao_dx_model, rao_jls3_model, rao_jls3_all_model;
extern const Model rao_tov_model, rao_tov_all_model;

static const Model *const models[] = {
    &bubbly_model,         &sc_model,           &c11_model,      &rc11_model,
    &womm_model,           &ecmascript_model,   &jmm2003_model,  &jmm2003_consistent_model,
    &jmm2003_causal_model, &rao_model,          &rao_dl_model,   &rao_dr_model,
    &rao_dw_model,         &rao_do_model,       &rao_jls2_model, &rao_dx_model,
    &rao_jls3_model,       &rao_jls3_all_model, &rao_tov_model,  &rao_tov_all_model,
};

const Model *model_at(size_t index) {
    return index < COUNT_OF(models) ? models[index] : NULL;
}

const Model *model_interleaving(void) {
    return &sc_model;
}

const Model *model_find(const char *name, Error *error) {
    for (size_t i = 0; i < COUNT_OF(models); i++)
        if (strcmp(models[i]->name, name) == 0)
            return models[i];
    error_set(error, "unknown model '%s'; the models are", name);
    for (size_t i = 0; i < COUNT_OF(models); i++)
        error_set(error, "%s%s %s", error->message, i ? "," : "", models[i]->name);
    return NULL;
}
