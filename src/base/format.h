/* Other programs' file formats: telling them by their first bytes, and how to convert them. */
#ifndef CRK_BASE_FORMAT_H
#define CRK_BASE_FORMAT_H

#include "base/text.h"

/* So many of a file's first bytes are looked at. */
enum { CRK_FORMAT_SAMPLE_BYTES = 4096 };

typedef enum crk_format_kind {
    CRK_FORMAT_DATA,
    CRK_FORMAT_WRAPPER, /* the wanted file may be inside it, or behind it */
    CRK_FORMAT_NPZ,
    CRK_FORMAT_PICKLE
} crk_format_kind;

typedef struct crk_format {
    const char *name;   /* with its article */
    const char *remedy; /* the word FILE in it stands for the path, quoted for a shell */
    crk_format_kind kind;
} crk_format;

/* The format of a file that begins with `bytes`, or NULL if it is text or unknown. */
const crk_format *crk_format_find(const char *path, const crk_text *bytes);

/* Fails with "PATH: this is NAME, OBJECTION; REMEDY". */
crk_status crk_format_refuse(const crk_format *format, const char *path, const char *objection);

#endif
