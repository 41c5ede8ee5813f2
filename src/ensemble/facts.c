#include "ensemble/facts.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "contrakt/identity.h"

static bool add_fact(json_t *facts, const char *name, const char *value) {
    return json_object_set_new(facts, name, json_string(value != NULL ? value : "not given")) == 0;
}

crk_status crk_facts_gather(const crk_setup *setup, json_t **facts) {
    const crk_ensemble_options *asked = &setup->options;
    crk_identity *identity = NULL;
    CRK_TRY(crk_identity_create(setup->solver, &setup->solver_options, setup->members, &setup->run,
                                &identity));
    json_t *all = *facts = json_object();
    bool whole = true;
    const char *value = NULL;
    for (size_t i = 0; crk_identity_fact(identity, i, &value) != NULL; i++) {
        whole = whole && add_fact(all, crk_identity_fact(identity, i, NULL), value);
    }
    crk_identity_free(identity);
    whole = whole && add_fact(all, "--out", asked->out != NULL ? "given" : NULL) &&
            add_fact(all, "--summary", asked->summary != NULL ? "given" : NULL) &&
            add_fact(all, "--summary-of", asked->summary_of) &&
            add_fact(all, "--plot", asked->plot != NULL ? "given" : NULL) &&
            add_fact(all, "--plot-of", setup->plot_options.variables) &&
            add_fact(all, "--plot-as", setup->plot_options.kind);
    return whole ? CRK_OK : CRK_FAIL_MEMORY();
}

const char *crk_fact(const json_t *facts, const char *name) {
    const char *value = json_string_value(json_object_get(facts, name));
    return value != NULL ? value : "";
}

static void note_change(const char *name, const char *was, const char *is, char *text) {
    const size_t used = strlen(text);
    const char *gap = used > 0 ? "; " : "";
    if (was[0] == '\0' || is[0] == '\0' || is[0] == '#') {
        (void)snprintf(text + used, CRK_CHANGES_BYTES - used, "%s%s", gap, name);
    } else {
        (void)snprintf(text + used, CRK_CHANGES_BYTES - used, "%s%s (%s in place of %s)", gap, name,
                       is, was);
    }
}

void crk_facts_compare(json_t *before, json_t *now, char text[CRK_CHANGES_BYTES]) {
    text[0] = '\0';
    const char *name = NULL;
    const json_t *fact = NULL;
    json_object_foreach(now, name, fact) {
        if (!json_equal(json_object_get(before, name), fact)) {
            note_change(name, crk_fact(before, name), crk_fact(now, name), text);
        }
    }
    json_object_foreach(before, name, fact) {
        if (json_object_get(now, name) == NULL) {
            note_change(name, "", "", text);
        }
    }
}
