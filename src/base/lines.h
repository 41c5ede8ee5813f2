/* A user's text file, decoded a line at a time. */
#ifndef CRK_BASE_LINES_H
#define CRK_BASE_LINES_H

#include "base/decode.h"

enum { CRK_MAX_LINE_BYTES = 16 << 20 };

/* A piece of a longer text. */
typedef struct crk_slice {
    const char *start;
    size_t length;
} crk_slice;

typedef struct crk_lines {
    crk_slice line; /* the current one: UTF-8 without NUL or line end; `start` is NULL at the end */
    size_t number;  /* of that line, from 1 */
    bool has_end;   /* only the last line can lack one */
    bool guessed;   /* it had bytes that are not UTF-8, which were taken for Windows-1252 */

    crk_stream *stream;
    crk_decoder decoder;
    crk_text text; /* from the decoder */
    size_t at;     /* the next line's start in `text` */
    crk_text repaired;
} crk_lines;

/* `encoding` is NULL, or iconv's name for that of a file that is not Unicode. The caller frees
 * `lines` whatever the status. */
crk_status crk_lines_start(crk_lines *lines, crk_stream *stream, const char *encoding);

crk_status crk_lines_next(crk_lines *lines);

void crk_lines_free(crk_lines *lines);

/* Turns the bytes of a user's text file, in place, into UTF-8 with "\n" line ends, no byte-order
 * mark and no NUL. `label` names the file in messages. */
crk_status crk_file_decode(const char *label, crk_text *bytes);

#endif
