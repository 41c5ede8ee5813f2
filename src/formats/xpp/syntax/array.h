/* Arrays. As in XPPAUT they are a matter of text: a statement is copied for each j, with numbers in
 * place of its brackets, and the copy is read as any other statement. */
#ifndef CRK_FORMATS_XPP_SYNTAX_ARRAY_H
#define CRK_FORMATS_XPP_SYNTAX_ARRAY_H

#include "formats/xpp/syntax/parser.h"

/* The values that [j] takes, upwards or downwards. */
typedef struct crk_loop {
    int32_t first;
    int32_t step;
    int32_t count;
} crk_loop;

/* Reads the statement at the current token, once for each j of its own range unless a block gives
 * it one, and leaves the parser at its end. */
crk_status crk_parse_expanded(crk_parser *parser, int32_t j);
crk_status crk_parse_loop(crk_parser *parser, crk_loop *loop); /* the [1..3] of a block */

/* Refuses `count` copies of `bytes` if they would not fit among the written-out arrays. */
crk_status crk_parser_reserve(const crk_parser *parser, const char *place, int32_t count,
                              size_t bytes);

/* Counts lines of arrays towards their limit, before they are written out. */
crk_status crk_parser_count_lines(crk_parser *parser, const char *place, int64_t lines);

#endif
