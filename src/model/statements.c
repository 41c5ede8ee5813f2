#include "model/statements.h"

#include <stdlib.h>
#include <string.h>

/* The number of line ends before a place, counted on from an earlier place. */
typedef struct cursor {
    const char *place;
    int32_t ends;
} cursor;

/* Definitions come nearly in the order of the text, so the cursor passes over it about once. */
static int32_t line_of(cursor *at, const char *place) {
    for (; at->place < place; at->place++) {
        at->ends += *at->place == '\n';
    }
    for (; at->place > place; at->place--) {
        at->ends -= at->place[-1] == '\n';
    }
    return at->ends + 1;
}

static size_t add_name(crk_text *names, crk_word name) {
    const size_t start = names->length;
    crk_text_format(names, "%.*s%c", name.length, name.length > 0 ? name.text : "", '\0');
    return start;
}

crk_status crk_statements_list(const crk_syntax *syntax, crk_statements **made) {
    crk_statements *statements = *made = calloc(1, sizeof **made);
    if (statements == NULL) {
        return CRK_FAIL_MEMORY();
    }
    statements->items = calloc(syntax->definitions.count + 1, sizeof *statements->items);
    if (statements->items == NULL) {
        return CRK_FAIL_MEMORY();
    }
    cursor at = {syntax->source.text, 0};
    (void)add_name(&statements->names, crk_word_of(syntax->source.label));
    for (; statements->count < syntax->definitions.count; statements->count++) {
        const crk_definition *definition = &syntax->definitions.items[statements->count];
        const char *place = crk_source_original(&syntax->source, definition->place);
        statements->items[statements->count] =
            (crk_statement){definition->role, definition->index, line_of(&at, place),
                            add_name(&statements->names, definition->name)};
    }
    return crk_text_status(&statements->names);
}

void crk_statements_free(crk_statements *statements) {
    if (statements != NULL) {
        crk_text_free(&statements->names);
        free(statements->items);
        free(statements->of_nodes.items);
        free(statements);
    }
}

const crk_statement *crk_statement_find(const crk_statements *statements, crk_role role,
                                        size_t index) {
    for (size_t i = 0; i < statements->count; i++) {
        if (statements->items[i].role == role && (size_t)statements->items[i].index == index) {
            return &statements->items[i];
        }
    }
    return NULL;
}

const crk_statement *crk_statement_of(const crk_statements *statements, crk_expr node) {
    const bool known =
        (size_t)node < statements->of_nodes.count && statements->of_nodes.items[node] != CRK_ABSENT;
    return known ? &statements->items[statements->of_nodes.items[node]] : NULL;
}

const char *crk_statement_name(const crk_statements *statements, const crk_statement *statement) {
    return statements->names.bytes + statement->name;
}

void crk_statement_place(const crk_statements *statements, const crk_statement *statement,
                         crk_text *text) {
    crk_text_add(text, statements->names.bytes);
    if (statement != NULL) {
        crk_text_format(text, ":%d", statement->line);
    }
    crk_text_add(text, ": ");
}

void crk_statement_describe(const crk_statements *statements, const crk_statement *statement,
                            crk_text *text) {
    static const char *const words[CRK_ROLE_COUNT] = {[CRK_ROLE_STATE] = "the rate of",
                                                      [CRK_ROLE_RATE] = "the rate of",
                                                      [CRK_ROLE_DERIVED] = "the derived parameter",
                                                      [CRK_ROLE_FIXED] = "the fixed quantity",
                                                      [CRK_ROLE_TABLE] = "the table",
                                                      [CRK_ROLE_FUNCTION] = "the function",
                                                      [CRK_ROLE_AUX] = "the output",
                                                      [CRK_ROLE_AUX_VECTOR] = "the output",
                                                      [CRK_ROLE_ASSIGNMENT] =
                                                          "the event's assignment to"};
    if (statement == NULL || statement->role == CRK_ROLE_EVENT) {
        crk_text_add(text, statement == NULL ? "a formula" : "the event's condition");
        return;
    }
    const char *kind = words[statement->role] != NULL ? words[statement->role] : "the formula of";
    crk_text_format(text, "%s '%s'", kind, crk_statement_name(statements, statement));
}
