#include "base/lines.h"

#include <string.h>

#include "base/error.h"

/* How far past a line's end we look, for the rest of CR CR LF and of the DOS mark of the end. */
enum { LOOKAHEAD = 64, CONTROL_Z = 0x1a };

static const char utf8_mark[] = "\xef\xbb\xbf";

static bool has_all(const crk_lines *lines) {
    return lines->stream->ended && lines->stream->bytes.length == 0;
}

static crk_status read_more(crk_lines *lines) {
    crk_bytes_drop(&lines->text, lines->at);
    lines->at = 0;
    CRK_TRY(crk_stream_more(lines->stream));
    return crk_decoder_run(&lines->decoder, lines->stream, &lines->text);
}

crk_status crk_lines_start(crk_lines *lines, crk_stream *stream, const char *encoding) {
    *lines = (crk_lines){.stream = stream};
    CRK_TRY(crk_decoder_start(&lines->decoder, stream, encoding));
    return read_more(lines);
}

/* Brings in the next line whole, and gives its length. */
static crk_status measure(crk_lines *lines, size_t *length) {
    for (*length = 0;;) {
        const char *start = lines->text.bytes + lines->at;
        const size_t left = lines->text.length - lines->at;
        *length += strcspn(start + *length, "\r\n");
        if (*length < left && start[*length] == '\0') {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "%s: this is a binary file (line %zu holds a NUL byte), not a text "
                            "file; save its contents as plain text",
                            lines->stream->label, lines->number + 1);
        }
        if (*length > CRK_MAX_LINE_BYTES) {
            return CRK_FAIL(CRK_ERROR_INPUT, "%s:%zu: the line is longer than the limit of 16 MiB",
                            lines->stream->label, lines->number + 1);
        }
        if (left - *length > LOOKAHEAD || has_all(lines)) {
            return CRK_OK;
        }
        CRK_TRY(read_more(lines));
    }
}

/* Where Ctrl-Z and line ends alone are left of the file, it ends at the first Ctrl-Z. */
static void cut_at_dos_end(crk_lines *lines, size_t *length) {
    char *start = lines->text.bytes + lines->at;
    const size_t after = lines->text.length - lines->at - *length;
    if (*length > 0 && start[*length - 1] == CONTROL_Z && after <= LOOKAHEAD &&
        strspn(start + *length, "\r\n\x1a") == after) {
        while (*length > 0 && start[*length - 1] == CONTROL_Z) {
            --*length;
        }
        start[*length] = '\0';
        lines->text.length = lines->at + *length;
    }
}

/* CR CR LF is what a CR LF becomes when Windows writes it as text. */
static size_t line_end_length(const char *end) {
    if (end[0] != '\r') {
        return end[0] == '\n';
    }
    return end[1] == '\n' ? 2 : end[1] == '\r' && end[2] == '\n' ? 3 : 1;
}

crk_status crk_lines_next(crk_lines *lines) {
    size_t length = 0;
    CRK_TRY(measure(lines, &length));
    cut_at_dos_end(lines, &length);
    crk_slice line = {lines->text.bytes + lines->at, length};
    const size_t end = line_end_length(line.start + length);
    lines->at += length + end;
    lines->has_end = end > 0;
    lines->line = (crk_slice){0};
    if (length + end == 0) {
        return CRK_OK;
    }
    const size_t mark = sizeof utf8_mark - 1;
    while (lines->number == 0 && strncmp(line.start, utf8_mark, mark) == 0) {
        line = (crk_slice){line.start + mark, line.length - mark};
    }
    lines->number++;
    lines->guessed = crk_utf8_valid(line.start, line.length) < line.length;
    if (lines->guessed) {
        lines->repaired.length = 0;
        CRK_TRY(crk_decoder_repair(&lines->decoder, line.start, line.length, &lines->repaired));
        line = (crk_slice){lines->repaired.bytes, lines->repaired.length};
    }
    lines->line = line;
    return CRK_OK;
}

void crk_lines_free(crk_lines *lines) {
    crk_decoder_free(&lines->decoder);
    crk_text_free(&lines->text);
    crk_text_free(&lines->repaired);
}

static crk_status join_lines(crk_lines *lines, crk_text *out) {
    crk_text_add(out, "");
    for (;;) {
        CRK_TRY(crk_lines_next(lines));
        if (lines->line.start == NULL) {
            return crk_text_status(out);
        }
        crk_text_append(out, lines->line.start, lines->line.length);
        crk_text_append(out, "\n", lines->has_end);
    }
}

crk_status crk_file_decode(const char *label, crk_text *bytes) {
    crk_stream stream = {.label = label, .descriptor = -1, .bytes = *bytes, .ended = true};
    *bytes = (crk_text){0};
    crk_lines lines;
    crk_status status = crk_lines_start(&lines, &stream, NULL);
    if (status == CRK_OK) {
        status = join_lines(&lines, bytes);
    }
    crk_lines_free(&lines);
    crk_stream_close(&stream);
    return status;
}
