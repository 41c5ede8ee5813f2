#include "method/complete.h"

#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "method/tableau/order.h"

static int digits_of(long double defect) {
    return (int)floorl(-log10l(defect));
}

static crk_status find_order(crk_method *method) {
    const crk_tableau *tableau = &method->tableau;
    const crk_matrix split = crk_extension_at_nodes(&method->extension, tableau);
    const crk_matrix *others = method->form == CRK_FORM_SPLIT ? &split : NULL;
    crk_order found;
    crk_order nearly;
    CRK_TRY(crk_order_find(tableau, others, CRK_HOLDS, &found));
    CRK_TRY(crk_order_find(tableau, others, CRK_NEARLY_HOLDS, &nearly));
    method->order = found.order;
    method->order_is_exact = found.exact;
    method->defect = found.defect;
    if (nearly.order > found.order && nearly.defect > 1e-12L) {
        crk_method_warn(method,
                        "the conditions of order %d hold only to %d digits, so the order is %d "
                        "(fractions, roots or 16 digits would keep it)",
                        nearly.order, digits_of(nearly.defect), found.order);
    } else if (found.defect > 1e-12L) {
        crk_method_warn(method,
                        "the conditions of order %d hold only to %d digits, and results can be no "
                        "more accurate (fractions, roots or 16 digits would mend that)",
                        found.order, digits_of(found.defect));
    } else if (found.order == 0) {
        long double sum = 0;
        for (int j = 0; j < tableau->A.size; j++) {
            sum += tableau->b[j];
        }
        crk_method_warn(method, "the weights sum to %s, not 1, so the method does not converge",
                        crk_number_show((double)sum).text);
    }
    return CRK_OK;
}

static crk_status find_embedded_order(crk_method *method) {
    crk_tableau embedded = method->tableau;
    memcpy(embedded.b, method->embedded, sizeof embedded.b);
    crk_order found;
    CRK_TRY(crk_order_find(&embedded, NULL, CRK_HOLDS, &found));
    method->embedded_order = found.order;
    return CRK_OK;
}

static crk_status warn_of_splitting(crk_method *method) {
    const crk_relaxation *relaxation = &method->relaxation;
    crk_order whole;
    CRK_TRY(crk_order_find(&method->tableau, NULL, CRK_HOLDS, &whole));
    if (method->order_is_exact && method->order < whole.order) {
        crk_method_warn(method, "with this extension the order is %d, not the tableau's %d",
                        method->order, whole.order);
    }
    if (relaxation->sweeps > 0 && relaxation->omega != 1) {
        crk_method_warn(method, "a fixed number of sweeps of SOR leaves an error that shorter "
                                "steps do not remove");
    } else if (relaxation->sweeps > 0 && relaxation->sweeps < method->order) {
        crk_method_warn(method, "each sweep gains one order, so the order may be only %d, not %d",
                        relaxation->sweeps, method->order);
    }
    if (relaxation->omega > 1) {
        crk_method_warn(method, "with omega above 1 the sweeps are not sure to converge");
    }
    return CRK_OK;
}

crk_status crk_method_complete(crk_method *method) {
    CRK_TRY(find_order(method));
    if (method->has_embedded) {
        CRK_TRY(find_embedded_order(method));
    }
    if (method->form == CRK_FORM_SPLIT) {
        CRK_TRY(warn_of_splitting(method));
    }
    if (method->form == CRK_FORM_RATIONAL) {
        crk_method_warn(method, "a rational method can let a stiff state grow although it is "
                                "A-stable, so its results can be wrong with no sign of it");
    }
    const int outside = crk_tableau_stage_outside(&method->tableau);
    if (outside >= 0) {
        crk_method_warn(method,
                        "stage %d has the node %s, so the model is evaluated outside the step, "
                        "and past a jump or an end of its inputs",
                        outside + 1, crk_number_show((double)method->tableau.c[outside]).text);
    }
    method->warning = method->warnings.length > 0 ? method->warnings.bytes : NULL;
    return crk_text_status(&method->warnings);
}
