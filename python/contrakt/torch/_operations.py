"""The operations that can be traced, by their names and arguments in PyTorch's dispatcher."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import torch

from .._errors import TraceError
from ._graph import MixesRows

# A formula of the model's language, then its operands.
Formula = tuple[Any, ...]

# Their results do not depend on their arguments' values.
SHAPE_ONLY = frozenset(
    "empty_like zeros_like ones_like full_like new_empty new_empty_strided new_zeros new_ones "
    "new_full is_same_size sym_size sym_stride sym_numel sym_storage_offset".split()
)
# They give views, although they are not marked so.
VIEWS = frozenset("_unsafe_view unsafe_split unsafe_split_with_sizes".split())
# They set their first argument's elements among zeros.
EMBEDDINGS = frozenset(("select_backward", "slice_backward"))
# They hand a value to Python.
ESCAPES = frozenset("_local_scalar_dense item is_nonzero equal allclose".split())
# They only move elements. These are the places of the arguments that hold them.
MOVES = {
    **dict.fromkeys("cat stack repeat flip roll index index_select gather".split(), (0,)),
    "index_put": (0, 2),
    "slice_scatter": (0, 1),
    "select_scatter": (0, 1),
}


def _plain(formula: str) -> Callable[..., Formula]:
    return lambda *operands: (formula, *operands)


def _sum_of(sign: str) -> Callable[..., Formula]:
    def rule(a: Any, b: Any, alpha: float = 1) -> Formula:
        return (
            (f"{{0}} {sign} {{1}}", a, b)
            if alpha == 1
            else (f"{{0}} {sign} {{2}}*{{1}}", a, b, alpha)
        )

    return rule


def _divide(a: Any, b: Any, rounding_mode: str | None = None) -> Formula:
    if rounding_mode is not None:
        raise TraceError("contrakt cannot take the operation 'div' with a rounding mode")
    return "{0}/{1}", a, b


def _remainder(a: Any, b: Any) -> Formula:
    """The model's mod is PyTorch's only for a positive divisor."""
    is_positive = not isinstance(b, torch.Tensor) and b > 0
    return "mod({0}, {1})" if is_positive else "sign({1})*mod(sign({1})*{0}, abs({1}))", a, b


def _power(base: Any, exponent: Any) -> Formula:
    if isinstance(exponent, torch.Tensor):
        return "{0}^{1}", base, exponent
    return f"{{0}}^({float(exponent)!r})", base


def _clamp(x: Any, min: Any = None, max: Any = None) -> Formula:
    formula, operands = "{0}", [x]
    for function, bound, none in (("max", min, -math.inf), ("min", max, math.inf)):
        if isinstance(bound, torch.Tensor) or bound not in (None, none):
            formula = f"{function}({formula}, {{{len(operands)}}})"
            operands.append(bound)
    return formula, *operands


def _elu(x: Any, alpha: float = 1, scale: float = 1, input_scale: float = 1) -> Formula:
    if alpha == scale == input_scale == 1:
        return "elu({0})", x
    return "{2}*(if({0} > 0)then({0})else({1}*(exp({3}*{0}) - 1)))", x, alpha, scale, input_scale


def _elu_backward(
    gradient: Any, alpha: float, scale: float, input_scale: float, is_result: bool, x: Any
) -> Formula:
    slope = "{4}*({1} + {2}*{3})" if is_result else "{4}*{2}*{3}*exp({4}*{1})"
    return f"{{0}}*(if({{1}} > 0)then({{3}})else({slope}))", gradient, x, alpha, scale, input_scale


def _softplus(x: Any, beta: float = 1, threshold: float = 20) -> Formula:
    # Beyond PyTorch's own threshold the curve and the line differ by 2e-9 at most.
    if threshold < 20:
        return "if(({1}*{0}) > {2})then({0})else(softplus({1}*{0})/{1})", x, beta, threshold
    return ("softplus({0})", x) if beta == 1 else ("softplus({1}*{0})/{1}", x, beta)


def _gelu(x: Any, approximate: str = "none") -> Formula:
    curve = "0.5*{0}*(1 + tanh(sqrt(2/pi)*({0} + 0.044715*{0}^3)))"
    return "gelu({0})" if approximate == "none" else curve, x


_SAME_NAME = "exp log log10 sqrt abs erf erfc sin cos tan asin acos atan sinh cosh tanh sign ceil"
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_PLAIN = {
    **{name: name + "({0})" for name in [*_SAME_NAME.split(), "sigmoid", "silu", "relu"]},
    **{name: f"{{0}} {sign} {{1}}" for name, sign in _COMPARISONS.items()},
    **dict.fromkeys(("logical_and", "bitwise_and"), "{0} & {1}"),
    **dict.fromkeys(("logical_or", "bitwise_or"), "{0} | {1}"),
    **dict.fromkeys(("logical_not", "bitwise_not"), "not({0})"),
    **dict.fromkeys(("maximum", "clamp_min"), "max({0}, {1})"),
    **dict.fromkeys(("minimum", "clamp_max"), "min({0}, {1})"),
    "mul": "{0}*{1}",
    "neg": "-{0}",
    "reciprocal": "1/{0}",
    "rsqrt": "1/sqrt({0})",
    "expm1": "exp({0}) - 1",
    "log1p": "log(1 + {0})",
    "log2": "log({0})/log(2)",
    "exp2": "2^{0}",
    "floor": "flr({0})",
    "sgn": "sign({0})",
    "atan2": "atan2({0}, {1})",
    "hypot": "sqrt({0}^2 + {1}^2)",
    "lerp": "{0} + {2}*({1} - {0})",
    "where": "if({0})then({1})else({2})",
    "masked_fill": "if({1})then({2})else({0})",
    "mish": "{0}*tanh(softplus({0}))",
    "hardsigmoid": "min(max({0} + 3, 0), 6)/6",
    "hardswish": "{0}*min(max({0} + 3, 0), 6)/6",
    "_prelu_kernel": "leaky_relu({0}, {1})",
    # For autograd.grad within the function. The first operand is the gradient of the result.
    "tanh_backward": "{0}*(1 - {1}^2)",
    "sigmoid_backward": "{0}*{1}*(1 - {1})",
    "silu_backward": "{0}*sigmoid({1})*(1 + {1}*sigmoid(-{1}))",
    "threshold_backward": "if({1} > {2})then({0})else(0)",
    "softplus_backward": "if(({2}*{1}) > {3})then({0})else({0}*sigmoid({2}*{1}))",
}
FORMULAS: dict[str, Callable[..., Formula]] = {
    **{name: _plain(formula) for name, formula in _PLAIN.items()},
    "add": _sum_of("+"),
    "sub": _sum_of("-"),
    "rsub": lambda a, b, alpha=1: _sum_of("-")(b, a, alpha),
    "addcmul": lambda a, b, c, value=1: ("{0} + {3}*{1}*{2}", a, b, c, value),
    "addcdiv": lambda a, b, c, value=1: ("{0} + {3}*{1}/{2}", a, b, c, value),
    "div": _divide,
    "remainder": _remainder,
    "pow": _power,
    "clamp": _clamp,
    "hardtanh": lambda x, low=-1, high=1: _clamp(x, low, high),
    "leaky_relu": lambda x, slope=0.01: ("leaky_relu({0}, {1})", x, slope),
    "elu": _elu,
    "elu_backward": _elu_backward,
    "celu": lambda x, alpha=1: _elu(x, alpha, 1, 1 / alpha),
    "softplus": _softplus,
    "gelu": _gelu,
}


def _sum(x: Any, dim: Any = None, keepdim: bool = False, dtype: Any = None) -> Any:
    axes = sorted({axis % x.ndim for axis in dim} if dim and x.ndim else range(x.ndim))
    kept = [axis for axis in range(x.ndim) if axis not in axes]
    terms = x.to(dtype or x.dtype).permute([*kept, *axes])
    terms = terms.reshape(-1, math.prod(x.shape[axis] for axis in axes))
    total = torch.mm(terms, terms.new_ones(terms.shape[1], 1))
    shape = [1 if axis in axes else x.shape[axis] for axis in (range(x.ndim) if keepdim else kept)]
    return total.reshape(shape)


def _mean(x: Any, *arguments: Any, **keywords: Any) -> Any:
    total = _sum(x, *arguments, **keywords)
    return total / (x.numel() // total.numel())


def _norm(x: Any, ord: float = 2, dim: Any = None, keepdim: bool = False, dtype: Any = None) -> Any:
    if ord not in (1, 2):
        raise TraceError(f"contrakt cannot take a vector's norm of order {ord}, only 1 and 2")
    return (
        _sum(x.abs(), dim, keepdim, dtype) if ord == 1 else _sum(x * x, dim, keepdim, dtype).sqrt()
    )


def _affine(x: Any, weight: Any, bias: Any) -> Any:
    x = x if weight is None else x * weight
    return x if bias is None else x + bias


def _layer_norm(x: Any, shape: Any, weight: Any, bias: Any, eps: float) -> Any:
    axes = list(range(-len(shape), 0))
    mean = _mean(x, axes, True)
    centred = x - mean
    scale = (_mean(centred * centred, axes, True) + eps).rsqrt()
    return _affine(centred * scale, weight, bias), mean, scale


def _batch_norm(
    x: Any, weight: Any, bias: Any, mean: Any, variance: Any, training: bool, _: float, eps: float
) -> Any:
    if training:
        raise MixesRows("batch_norm mixes rows of the batch in training mode; call eval() first")
    scaled = _affine((x.transpose(1, -1) - mean) * (variance + eps).rsqrt(), weight, bias)
    return scaled.transpose(1, -1).contiguous(), x.new_empty(0), x.new_empty(0)


def _pad(x: Any, pad: list[int], value: float = 0) -> Any:
    for axis, (before, after) in enumerate(zip(pad[::2], pad[1::2], strict=True)):
        x = x.transpose(-1 - axis, -1)
        ends = [x.new_full((*x.shape[:-1], max(size, 0)), value) for size in (before, after)]
        kept = x[..., max(-before, 0) : x.shape[-1] + min(after, 0)]
        x = torch.cat([ends[0], kept, ends[1]], -1).transpose(-1 - axis, -1)
    return x.contiguous()


def _glu(x: Any, dim: int = -1) -> Any:
    value, gate = x.chunk(2, dim)
    return value * gate.sigmoid()


def _softmax(x: Any, dim: int, _: bool) -> Any:
    powers = (x - reduce(torch.maximum, x.split(1, dim))).exp()
    return powers / _sum(powers, [dim], True)


def product(a: Any, b: Any) -> Any:
    """Of two matrices, or batches of them, that may both be traced."""
    return _sum(a.unsqueeze(-2) * b.transpose(-1, -2).unsqueeze(-3), [-1])


# Operations in terms of others, which are traced in turn.
REWRITES: dict[str, Callable[..., Any]] = {
    "sum": _sum,
    "mean": _mean,
    "linalg_vector_norm": _norm,
    "native_layer_norm": _layer_norm,
    "native_batch_norm": _batch_norm,
    "constant_pad_nd": _pad,
    "glu": _glu,
    "_softmax": _softmax,
    "log_sigmoid_forward": lambda x: (-torch.nn.functional.softplus(-x), x.new_empty(0)),
    "addmm": lambda c, a, b, beta=1, alpha=1: (beta * c if beta != 1 else c).add(
        a.mm(b), alpha=alpha
    ),
    "addmv": lambda c, a, b, beta=1, alpha=1: (beta * c).add(a.mv(b), alpha=alpha),
    "mv": lambda a, b: a.mm(b[:, None])[:, 0],
    "dot": lambda a, b: _sum(a * b),
    "mm": product,
    "bmm": product,
}
