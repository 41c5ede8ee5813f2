#include "base/decode.h"

#include <errno.h>
#include <string.h>

#include "base/error.h"
#include "base/format.h"

enum { BLOCK_BYTES = 4096, SAMPLE_BYTES = 4096, LONGEST_CHARACTER = 8 };

typedef struct encoding {
    const char *name;
    const char *mark;
    size_t width; /* of a code unit and of the mark, in bytes */
    size_t low;   /* the place in a unit of an ASCII character's byte */
} encoding;

/* UTF-32 comes first, because its little-endian mark begins with that of UTF-16. */
static const encoding wide_encodings[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, 0},
    {"UTF-32BE", "\0\0\xfe\xff", 4, 3},
    {"UTF-16LE", "\xff\xfe", 2, 0},
    {"UTF-16BE", "\xfe\xff", 2, 1},
};
enum { WIDE_ENCODINGS = sizeof wide_encodings / sizeof *wide_encodings };

static bool begins_with(const crk_text *bytes, const char *start, size_t length) {
    return bytes->length >= length && memcmp(bytes->bytes, start, length) == 0;
}

static bool is_mostly_ascii_in(const encoding *candidate, const crk_text *bytes) {
    const size_t sample = bytes->length < SAMPLE_BYTES ? bytes->length : SAMPLE_BYTES;
    const size_t units = sample / candidate->width;
    size_t ascii = 0;
    for (size_t unit = 0; unit < units; unit++) {
        bool fits = true;
        for (size_t i = 0; i < candidate->width; i++) {
            const unsigned char byte = (unsigned char)bytes->bytes[unit * candidate->width + i];
            fits = fits && (i == candidate->low ? byte >= '\t' && byte < 0x80 : byte == 0);
        }
        ascii += fits;
    }
    return 3 * ascii > units;
}

static const char *wide_encoding(const crk_text *bytes) {
    for (size_t i = 0; i < WIDE_ENCODINGS; i++) {
        if (begins_with(bytes, wide_encodings[i].mark, wide_encodings[i].width)) {
            return wide_encodings[i].name;
        }
    }
    for (size_t i = 0; i < WIDE_ENCODINGS; i++) {
        if (is_mostly_ascii_in(&wide_encodings[i], bytes)) {
            return wide_encodings[i].name;
        }
    }
    return NULL;
}

/* NULL if the system has none. A suffix such as //IGNORE would make it drop characters. */
static iconv_t open_converter(const char *name) {
    if (name[0] == '\0' || strchr(name, '/') != NULL) {
        return NULL;
    }
    iconv_t converter = iconv_open("UTF-8", name);
    return (intptr_t)converter != -1 ? converter : NULL;
}

crk_status crk_decoder_start(crk_decoder *decoder, const crk_stream *stream, const char *given) {
    *decoder = (crk_decoder){.name = wide_encoding(&stream->bytes)};
    const crk_format *format = crk_format_find(stream->label, &stream->bytes);
    if (format != NULL) {
        return crk_format_refuse(format, stream->label, "which cannot be read here");
    }
    if (decoder->name == NULL && !begins_with(&stream->bytes, "\xef\xbb\xbf", 3)) {
        decoder->name = given;
    }
    if (decoder->name != NULL && (decoder->converter = open_converter(decoder->name)) == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: this system knows no encoding '%.60s'; 'iconv -l' lists them, such "
                        "as cp1250, cp1251, gbk and cp932",
                        stream->label, decoder->name);
    }
    return CRK_OK;
}

/* Appends as much as is valid, and gives the number of bytes that this took. Without `in`, appends
 * what the converter has held back in case an accent followed. */
static size_t convert_valid(iconv_t converter, const char *in, size_t length, crk_text *out) {
    char *next = (char *)in; /* iconv only reads it */
    size_t left = length;
    bool more = true;
    while (more) {
        char block[BLOCK_BYTES];
        char *end = block;
        size_t room = sizeof block;
        more = iconv(converter, &next, &left, &end, &room) == (size_t)-1 && errno == E2BIG;
        crk_text_append(out, block, sizeof block - room);
    }
    return length - left;
}

crk_status crk_decoder_run(crk_decoder *decoder, crk_stream *stream, crk_text *out) {
    crk_text *in = &stream->bytes;
    size_t taken = in->length;
    if (decoder->converter == NULL) {
        crk_text_append(out, in->bytes, taken);
    } else {
        taken = convert_valid(decoder->converter, crk_text_string(in), in->length, out);
    }
    crk_bytes_drop(in, taken);
    decoder->done += taken;
    if (in->length > (stream->ended ? 0 : LONGEST_CHARACTER)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the file begins as %s text, but is binary, damaged or cut off at "
                        "byte %zu; save it as UTF-8",
                        stream->label, decoder->name, decoder->done + 1);
    }
    if (stream->ended && decoder->converter != NULL) {
        (void)convert_valid(decoder->converter, NULL, 0, out);
    }
    return crk_text_status(out);
}

/* The length of the well-formed character that begins with a byte past ASCII, or 0 (RFC 3629). */
static size_t character_length(const unsigned char *bytes, size_t left) {
    const unsigned lead = bytes[0];
    const size_t length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
    unsigned least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    for (size_t i = 1; i < length; i++) {
        if (i == left || bytes[i] < least || bytes[i] > most) {
            return 0;
        }
        least = 0x80;
        most = 0xbf;
    }
    return length;
}

size_t crk_utf8_valid(const char *text, size_t length) {
    const unsigned char *bytes = (const unsigned char *)text;
    size_t done = 0;
    for (size_t step = 1; done < length && step > 0; done += step) {
        step = bytes[done] < 0x80 ? 1 : character_length(bytes + done, length - done);
    }
    return done;
}

crk_status crk_decoder_repair(crk_decoder *decoder, const char *text, size_t length,
                              crk_text *out) {
    if (decoder->legacy == NULL) {
        decoder->legacy = open_converter("WINDOWS-1252");
    }
    for (size_t done = 0; done < length; done++) {
        const size_t valid = crk_utf8_valid(text + done, length - done);
        crk_text_append(out, text + done, valid);
        done += valid;
        if (done < length &&
            (decoder->legacy == NULL || convert_valid(decoder->legacy, text + done, 1, out) == 0)) {
            crk_text_add(out, "\xef\xbf\xbd"); /* the replacement character */
        }
    }
    return crk_text_status(out);
}

void crk_decoder_free(crk_decoder *decoder) {
    if (decoder->converter != NULL) {
        (void)iconv_close(decoder->converter);
    }
    if (decoder->legacy != NULL) {
        (void)iconv_close(decoder->legacy);
    }
}
