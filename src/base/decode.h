/* The encodings in which editors and spreadsheets save text. */
#ifndef CRK_BASE_DECODE_H
#define CRK_BASE_DECODE_H

#include <iconv.h>

#include "base/file.h"

typedef struct crk_decoder {
    const char *name;  /* of the encoding, or NULL if the bytes pass as they are */
    iconv_t converter; /* from that encoding, or NULL */
    iconv_t legacy;    /* from Windows-1252, once needed */
    size_t done;       /* bytes */
} crk_decoder;

/* Tells the encoding from the stream's first bytes. `given` may be NULL, and holds only if these
 * show no form of Unicode. The caller frees `decoder` whatever the status. */
crk_status crk_decoder_start(crk_decoder *decoder, const crk_stream *stream, const char *given);

/* Moves the whole characters among the stream's bytes to `out`. */
crk_status crk_decoder_run(crk_decoder *decoder, crk_stream *stream, crk_text *out);

/* How many of the first bytes are UTF-8. */
size_t crk_utf8_valid(const char *text, size_t length);

/* Appends `text`, with each byte that is not UTF-8 read as Windows-1252. */
crk_status crk_decoder_repair(crk_decoder *decoder, const char *text, size_t length, crk_text *out);

void crk_decoder_free(crk_decoder *decoder);

#endif
