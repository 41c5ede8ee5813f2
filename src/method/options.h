/* The options after a method's name or path, each as :key=value. */
#ifndef CRK_METHOD_OPTIONS_H
#define CRK_METHOD_OPTIONS_H

#include "method/method.h"

/* Whether `text` begins with a colon, a known key and an equals sign. */
bool crk_options_begin(const char *text);

/* Changes the method as `text`, which is empty or begins with a colon, asks. A method with no
 * stages is the elementary family, which the options make. The messages do not name the method. */
crk_status crk_options_apply(const char *text, crk_method *method);

#endif
