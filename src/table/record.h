/* The rows of a CSV file, split into cells. */
#ifndef CRK_TABLE_RECORD_H
#define CRK_TABLE_RECORD_H

#include "base/error.h"
#include "base/slice.h"

/* Trimmed, and without its quotes. A quote within quotes is still doubled. */
typedef struct crk_record_cell {
    uint32_t start; /* in the record's text */
    uint32_t length;
    bool quoted;
} crk_record_cell;

/* Starts as {0}. */
typedef struct crk_record {
    const char *label; /* of the file */
    size_t line;       /* on which it begins; 0 at the end of the file */
    bool guessed;      /* as in crk_lines */
    crk_text text;
    char separator; /* ' ' stands for any run of spaces and tabs */
    crk_record_cell *cells;
    size_t count;
    size_t capacity;
} crk_record;

/* Takes the next line that is not blank, without splitting it. */
crk_status crk_record_next(crk_record *record, crk_lines *lines);

typedef enum crk_comment {
    CRK_NO_COMMENT,
    CRK_COMMENT,
    CRK_COMMENT_OR_ID /* such as #12 */
} crk_comment;

/* Whether the text begins as a comment does, with #, % or //. */
crk_comment crk_record_comment(const crk_record *record);

/* Moves on for as long as the record is certainly a comment. */
crk_status crk_record_skip_comments(crk_record *record, crk_lines *lines);

/* The separator that the text shows: a semicolon, a tab or else a comma. */
char crk_record_guess(const crk_record *record);

/* Finds the cells, at least one. A quoted one may go on in the next `lines`, unless that is NULL.
 */
crk_status crk_record_split(crk_record *record, char separator, crk_lines *lines);

static inline crk_slice crk_record_get(const crk_record *record, size_t cell) {
    return (crk_slice){record->text.bytes + record->cells[cell].start, record->cells[cell].length};
}

/* The number of cells, without the empty ones at the end. */
size_t crk_record_filled(const crk_record *record);

typedef struct crk_position {
    size_t line;
    size_t column; /* in characters, from 1 */
} crk_position;

/* Where byte `offset` of the text is in the file. */
crk_position crk_record_position(const crk_record *record, size_t offset);

/* Puts file:line:column before the message. */
void crk_record_locate(const crk_record *record, size_t offset);

#define CRK_FAIL_IN(record, offset, ...)                                                           \
    (crk_error_set(__VA_ARGS__), crk_record_locate(record, offset), CRK_ERROR_INPUT)

void crk_record_free(crk_record *record);

#endif
