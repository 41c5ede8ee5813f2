/* NumPy's .npy format, as the manual of numpy.lib.format describes it. */
#ifndef CRK_TABLE_NPY_HEADER_H
#define CRK_TABLE_NPY_HEADER_H

#include "table/table.h"

#define CRK_NPY_MAGIC "\x93NUMPY"

/* The type of a plain array's elements, or one field of a structured array's. */
typedef struct crk_npy_field {
    crk_slice name;
    crk_slice type;  /* such as "<f8" */
    crk_field place; /* in an element, and without a stride; of any of NumPy's kinds */
} crk_npy_field;

/* Slices point into the stream's bytes. */
typedef struct crk_npy_header {
    crk_npy_field *fields; /* [field_count], without padding; the caller frees it */
    size_t field_count;
    bool structured;
    size_t element_size;
    bool fortran_order;
    size_t dimensions;
    size_t shape[2]; /* the first two; 1 where there is none */
    size_t length;   /* in bytes: the data follow */
} crk_npy_header;

/* Reads the header of a stream that begins with the magic string, and drops none of its bytes. */
crk_status crk_npy_read_header(crk_stream *stream, crk_npy_header *header);

/* Appends the header of a three-dimensional array of this machine's floats of `size` bytes. */
void crk_npy_add_header(crk_text *text, size_t size, const size_t shape[3]);

#endif
