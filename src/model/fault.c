#include "model/fault.h"

#include "base/number.h"
#include "graph/evaluate.h"
#include "graph/ratios.h"

/* Moves to element i of operand k, if that is not finite. */
static bool follow(const crk_interpreter *interpreter, crk_fault *fault, int32_t k, size_t i) {
    const crk_node *node = &interpreter->model->graph.nodes[fault->node];
    if (isfinite(crk_operand(interpreter, node, k, i))) {
        return false;
    }
    *fault = (crk_fault){node->operands[k], i, fault->node};
    return true;
}

/* An infinity beside a NaN may be harmless, so the NaN goes first. */
static bool follow_any(const crk_interpreter *interpreter, crk_fault *fault) {
    const crk_node *node = &interpreter->model->graph.nodes[fault->node];
    const size_t i = fault->element;
    if (node->arity == 2 && isnan(crk_operand(interpreter, node, 1, i)) &&
        !isnan(crk_operand(interpreter, node, 0, i))) {
        return follow(interpreter, fault, 1, i);
    }
    return (node->arity > 0 && follow(interpreter, fault, 0, i)) ||
           (node->arity > 1 && follow(interpreter, fault, 1, i));
}

static bool descend(const crk_interpreter *interpreter, crk_fault *fault) {
    const crk_node *node = &interpreter->model->graph.nodes[fault->node];
    const size_t i = fault->element;
    const size_t left = crk_element_count(interpreter, node->operands[0]);
    switch (node->op) {
    case CRK_OP_IF: {
        const double test = crk_operand(interpreter, node, 0, i);
        return follow(interpreter, fault, isnan(test) ? 0 : (test != 0 ? 1 : 2), i);
    }
    case CRK_OP_LINEAR:
        for (size_t k = 0; k < left; k++) {
            if (follow(interpreter, fault, 0, k)) {
                return true;
            }
        }
        return false;
    case CRK_OP_CONCAT:
        return follow(interpreter, fault, i < left ? 0 : 1, i < left ? i : i - left);
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return follow(interpreter, fault, 0, (size_t)node->index + (node->width > 0 ? i : 0));
    default:
        return follow_any(interpreter, fault);
    }
}

crk_fault crk_fault_trace(const crk_interpreter *interpreter, crk_expr x) {
    crk_fault fault = {x, 0, CRK_ABSENT};
    while (!isfinite(crk_element(interpreter, fault.node, fault.element)) &&
           descend(interpreter, &fault)) {
    }
    return fault;
}

/* Many formulas share a constant or an input, so its user tells more. */
const crk_statement *crk_fault_statement(const crk_model *model, crk_fault fault) {
    const bool shared = model->graph.nodes[fault.node].arity == 0 && fault.user != CRK_ABSENT;
    return crk_statement_of(model->statements, shared ? fault.user : fault.node);
}

/* The measured input whose range the choice x checks, as lookup.c builds it; or NULL. */
static const crk_lookup *guarded_input(const crk_model *model, crk_expr x) {
    const crk_node *nodes = model->graph.nodes;
    if (x == CRK_ABSENT || nodes[x].op != CRK_OP_IF) {
        return NULL;
    }
    for (int bound = 0; bound < 2 && nodes[x].op == CRK_OP_IF; bound++) {
        x = nodes[x].operands[2];
    }
    if (nodes[x].op == CRK_OP_ADD) {
        x = nodes[x].operands[nodes[nodes[x].operands[0]].op == CRK_OP_ENTRY ? 0 : 1];
    }
    for (size_t i = 0; nodes[x].op == CRK_OP_ENTRY && i < model->lookups.count; i++) {
        const crk_lookup *input = &model->lookups.items[i];
        if (crk_is_measured(input->kind) && nodes[x].index == input->knots + 1) {
            return input;
        }
    }
    return NULL;
}

static void describe_constant(const crk_interpreter *interpreter, crk_fault fault, crk_text *text) {
    const crk_lookup *input = guarded_input(interpreter->model, fault.user);
    if (input == NULL) {
        crk_text_format(text,
                        "a part that has only numbers gives %s; look for a division by zero, or "
                        "for a function outside its domain",
                        crk_number_show(crk_element(interpreter, fault.node, 0)).text);
        return;
    }
    const crk_shown low = crk_number_show(input->low);
    const crk_shown high = crk_number_show(input->high);
    crk_text_format(text,
                    "'%s' is read beyond its data, which go from %s to %s; write "
                    "%s(max(%s,min(u,%s))) for %s(u) to keep its end values",
                    input->name, low.text, high.text, input->name, low.text, high.text,
                    input->name);
}

static void write_operand(double value, crk_text *text) {
    crk_text_format(text, value < 0 ? "(%s)" : "%s", crk_number_round(value).text);
}

/* The graph has some functions in other forms than the text. */
static const char *written_name(crk_node call) {
    if (crk_calls_ratio(&call)) {
        call.index = (int32_t)crk_ratio_of((crk_function)call.index)->of;
    }
    if (crk_is_call(call, CRK_FUNCTION_fmod)) {
        return "mod";
    }
    return crk_is_call(call, CRK_FUNCTION_expm1) ? "exp" : crk_function_name(&call);
}

static void write_operation(const crk_node *node, double a, double b, crk_text *text) {
    static const char *const signs[] = {[CRK_OP_ADD] = "+",
                                        [CRK_OP_SUBTRACT] = "-",
                                        [CRK_OP_MULTIPLY] = "*",
                                        [CRK_OP_DIVIDE] = "/",
                                        [CRK_OP_CALL] = "^"};
    if (node->op != CRK_OP_CALL || crk_is_call(*node, CRK_FUNCTION_pow)) {
        write_operand(a, text);
        crk_text_add(text, signs[node->op]);
        write_operand(b, text);
    } else if (node->arity == 2) {
        crk_text_format(text, "%s(%s,%s)", written_name(*node), crk_number_round(a).text,
                        crk_number_round(b).text);
    } else {
        /* Rounded, an argument just beyond 1 would look harmless. */
        const bool near_one = fabs(fabs(a) - 1) < 1e-5;
        crk_text_format(text, "%s(%s)", written_name(*node),
                        (near_one ? crk_number_show(a) : crk_number_round(a)).text);
    }
}

#define OR_STOP ", or end the member before that with an event that sets arret=1"

/* What is wrong with the operands, and the remedy; or NULL if the result is only too large. */
static const char *domain_error(const crk_node *node, double a, double b) {
    if ((node->op == CRK_OP_DIVIDE || crk_is_call(*node, CRK_FUNCTION_fmod)) && b == 0) {
        return "divides by zero; keep the divisor from zero, or give the value there with "
               "if(...)then(...)else(...)";
    }
    switch (node->op == CRK_OP_CALL ? node->index : CRK_FUNCTION_COUNT) {
    case CRK_FUNCTION_sqrt:
        return "is the root of a negative number; write sqrt(max(u,0)) for sqrt(u)" OR_STOP;
    case CRK_FUNCTION_log:
    case CRK_FUNCTION_log1p:
    case CRK_FUNCTION_log10:
        return "is the logarithm of a number that is not positive; keep the argument above "
               "zero" OR_STOP;
    case CRK_FUNCTION_asin:
    case CRK_FUNCTION_acos:
        return "needs an argument from -1 to 1; write max(-1,min(u,1)) for the argument u" OR_STOP;
    case CRK_FUNCTION_lgamma:
        return a <= 0 ? "is at a pole; keep the argument above zero" : NULL;
    case CRK_FUNCTION_pow:
        if (a < 0 && b != floor(b)) {
            return "is a fractional power of a negative number; write max(u,0)^p for u^p" OR_STOP;
        }
        return a == 0 ? "is a negative power of zero; keep the base from zero" : NULL;
    default:
        return NULL;
    }
}

static void describe_overflow(bool in_single, crk_text *text) {
    crk_text_add(text, in_single ? " is too large for single precision; use double precision, or "
                                   "units in which the numbers are smaller"
                                 : " is too large for double precision; look for a wrong sign or "
                                   "unit, or a solution that grows without bound");
}

void crk_fault_describe(const crk_interpreter *interpreter, crk_fault fault, crk_text *text) {
    const crk_node *node = &interpreter->model->graph.nodes[fault.node];
    const double value = crk_element(interpreter, fault.node, fault.element);
    if (isfinite(value)) {
        crk_text_format(text, "the value %s", crk_number_round(value).text);
        describe_overflow(true, text);
    } else if (node->op == CRK_OP_CONSTANT) {
        describe_constant(interpreter, fault, text);
    } else if (node->op < CRK_OP_ADD || node->op > CRK_OP_CALL) {
        crk_text_add(text, node->op == CRK_OP_LINEAR ? "the output of a layer" : "a value");
        describe_overflow(interpreter->single, text);
    } else {
        const double a = crk_operand(interpreter, node, 0, fault.element);
        const double b = crk_operand(interpreter, node, 1, fault.element);
        const char *error = domain_error(node, a, b);
        write_operation(node, a, b, text);
        if (error != NULL) {
            crk_text_format(text, " %s", error);
        } else {
            describe_overflow(isfinite(crk_node_value(node, a, b, 0)), text);
        }
    }
}
