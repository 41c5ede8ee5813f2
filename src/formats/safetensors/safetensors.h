/* Reading a safetensors file: a 64-bit length, a JSON header of that length, then the data. */
#ifndef CRK_FORMATS_SAFETENSORS_SAFETENSORS_H
#define CRK_FORMATS_SAFETENSORS_SAFETENSORS_H

#include "builder/builder.h"
#include "formats/safetensors/entries.h"

/* Opens archive->path and checks the whole header. The caller closes it whatever the status. */
crk_status crk_archive_open(crk_archive *archive);
void crk_archive_close(crk_archive *archive);

/* Gives the model a tensor of rank 2 or less, unless it has it already. All must be finite. */
crk_status crk_archive_read(const crk_archive *archive, crk_entry *entry,
                            crk_model_builder *builder);

#endif
