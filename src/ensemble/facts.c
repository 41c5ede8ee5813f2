#include "facts.h"

#include <stdio.h>
#include <string.h>

#include "message.h"

static bool add_fact(json_t *facts, const char *name, const char *value) {
    return json_object_set_new(facts, name, json_string(value != NULL ? value : "not given")) == 0;
}

json_t *job_facts(const job *run) {
    const digest_settings *asked = &run->given->digest;
    crk_identity *identity = NULL;
    if (!succeeded(crk_identity_create(run->solver, &run->options, run->members, &run->given->run,
                                       &identity))) {
        return NULL;
    }
    json_t *facts = json_object();
    bool whole = true;
    const char *value = NULL;
    for (size_t i = 0; crk_identity_fact(identity, i, &value) != NULL; i++) {
        whole = whole && add_fact(facts, crk_identity_fact(identity, i, NULL), value);
    }
    crk_identity_free(identity);
    if (whole && add_fact(facts, "--out", run->given->out != NULL ? "given" : NULL) &&
        add_fact(facts, "--summary", asked->summary != NULL ? "given" : NULL) &&
        add_fact(facts, "--summary-of", asked->summary_of) &&
        add_fact(facts, "--plot", asked->plot != NULL ? "given" : NULL) &&
        add_fact(facts, "--plot-of", asked->plot_of) &&
        add_fact(facts, "--plot-as", asked->plot_as)) {
        return facts;
    }
    json_decref(facts);
    say_error("out of memory");
    return NULL;
}

const char *fact_of(const json_t *facts, const char *name) {
    const char *value = json_string_value(json_object_get(facts, name));
    return value != NULL ? value : "";
}

static void note_change(const char *name, const char *was, const char *is, char *text,
                        size_t size) {
    const size_t used = strlen(text);
    const char *gap = used > 0 ? "; " : "";
    if (was[0] == '\0' || is[0] == '\0' || is[0] == '#') {
        (void)snprintf(text + used, size - used, "%s%s", gap, name);
    } else {
        (void)snprintf(text + used, size - used, "%s%s (%s in place of %s)", gap, name, is, was);
    }
}

void facts_compare(json_t *before, json_t *now, char *text, size_t size) {
    text[0] = '\0';
    const char *name = NULL;
    const json_t *fact = NULL;
    json_object_foreach(now, name, fact) {
        if (!json_equal(json_object_get(before, name), fact)) {
            note_change(name, fact_of(before, name), fact_of(now, name), text, size);
        }
    }
    json_object_foreach(before, name, fact) {
        if (json_object_get(now, name) == NULL) {
            note_change(name, "", "", text, size);
        }
    }
}
