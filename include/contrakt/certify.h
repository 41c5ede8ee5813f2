/* Contraction certificates. */
#ifndef CONTRAKT_CERTIFY_H
#define CONTRAKT_CERTIFY_H

#include "method.h"
#include "run.h"

CRK_BEGIN_DECLARATIONS

typedef struct crk_certificate crk_certificate;

CRK_END_DECLARATIONS

#endif
