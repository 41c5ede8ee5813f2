/* Contraction, as the commands ask for it and speak of it. Failures are printed. */
#ifndef CRK_CLI_CERTIFY_CONTRACTION_H
#define CRK_CLI_CERTIFY_CONTRACTION_H

#include "../flags/settings.h"
#include "../terminal/message.h"

/* The options point into the settings. */
bool contraction_options(const contraction_settings *given, const crk_model *model,
                         crk_certify_options *options);

/* For a run with --until-steady or --error-estimate, fills `contraction` and says where it is from.
 * The caller frees `holder`, which has its weights, in any case. Any other run is only checked for
 * flags that it would ignore. */
bool settle_contraction(const settings *given, const crk_model *model, const crk_members *members,
                        crk_contraction *contraction, crk_certificate **holder);

/* Such as "the weighted 2-norm". */
const char *norm_in_words(crk_norm norm, bool weighted);

/* In six digits, rounded so that a bound stays one. */
shown at_least(double bound);
shown at_most(double bound);

/* What a crk_obstacle means, as a clause. */
const char *obstacle_in_words(crk_obstacle obstacle);

#endif
