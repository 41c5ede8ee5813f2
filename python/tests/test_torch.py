"""Against torchdiffeq, with functions written as its users write them. `make test-torch` runs it."""

import math
import re
import sys

import contrakt
import numpy as np
import pytest
from conftest import ROBERTSON, command

torch = pytest.importorskip("torch")
torchdiffeq = pytest.importorskip("torchdiffeq")
nn, F = torch.nn, torch.nn.functional

from contrakt.torch import TraceError, _odeint, _run, export, odeint, odeint_adjoint  # noqa: E402

T = torch.tensor([0.0, 0.4, 1.0], dtype=torch.float64)
TIGHT = {"rtol": 1e-9, "atol": 1e-10}


@pytest.fixture(autouse=True)
def inference():
    torch.manual_seed(0)
    torch.set_default_dtype(torch.float64)
    with torch.no_grad():
        yield


def close(ours, theirs, tolerance=1e-6):
    assert not ours.isnan().any()
    torch.testing.assert_close(ours, theirs, rtol=tolerance, atol=tolerance)


def agrees(func, y0, t=T):
    close(odeint(func, y0, t, **TIGHT), torchdiffeq.odeint(func, y0, t, **TIGHT))


class Spiral(nn.Module):
    def __init__(self):
        super().__init__()
        self.net = nn.Sequential(nn.Linear(2, 50), nn.Tanh(), nn.Dropout(), nn.Linear(50, 2))
        self.gain, self.nfe = 0.5, 0
        self.eval()

    def forward(self, t, y):
        self.nfe += 1
        return self.gain * self.net(y**3)


class Timed(nn.Module):
    def __init__(self, join):
        super().__init__()
        self.join = join
        self.fc1, self.fc2, self.fc3 = nn.Linear(4, 20), nn.Linear(20, 20), nn.Linear(20, 3, False)
        self.elu = nn.ELU(inplace=True)
        self.register_buffer("nfe", torch.tensor(0))

    def forward(self, t, y):
        self.nfe += 1
        out = self.elu(self.fc1(torch.cat([y, self.join(t, y)], dim=-1)))
        out += F.softplus(self.fc2(out))
        return self.fc3(out)


class Predators(nn.Module):
    def __init__(self):
        super().__init__()
        self.alpha, self.log_beta = nn.Parameter(torch.tensor(1.5)), nn.Parameter(torch.zeros(1))
        self.register_buffer("p", torch.tensor([3.0, 1.0]))

    def forward(self, t, state):
        x, y = state[..., 0], state[..., 1]
        dx = self.alpha * x - self.log_beta.exp() * x * y + torch.sin(2 * math.pi * t)
        return torch.stack([dx, -self.p[0] * y + self.p[1] * x * y], dim=-1)


class Recurrent(nn.Module):
    def __init__(self, members):
        super().__init__()
        self.w, self.tau = nn.Parameter(torch.randn(5, 5)), nn.Parameter(torch.rand(5) + 0.5)
        self.drive = torch.randn(members, 5)

    def forward(self, t, h):
        return (torch.tanh(h @ (self.w - self.w.T) + self.drive * t.cos()) - h) / self.tau


@pytest.mark.parametrize("shape", [(2,), (1, 2), (2, 2), (7, 2), (20, 1, 2), (3, 4, 2)])
def test_the_shapes_of_y0(shape):
    agrees(Spiral(), torch.randn(shape))


@pytest.mark.parametrize(
    "join",
    [
        lambda t, y: t * torch.ones_like(y[..., :1]),
        lambda t, y: torch.ones(y.shape[0], 1).to(y) * t,
        lambda t, y: t.expand(y.size(0), 1),
        lambda t, y: t.reshape(1, 1).repeat(len(y), 1),
        lambda t, y: torch.full_like(y[:, :1], t),
        lambda t, y: torch.full((len(y), 1), fill_value=t),
        lambda t, y: y.new_zeros(len(y), 1).fill_(t),
    ],
)
def test_time_as_an_input(join):
    agrees(Timed(join), torch.randn(5, 3), 1 + T.flip(0))


def by_assignment(t, y):
    dy = torch.zeros_like(y)
    dy[:, 0] = y[:, 1]
    dy[:, [1]] = -torch.sin(y[:, :1])
    dy[:, 1] -= 0.1 * y[:, 1]
    return dy


def by_unpacking(t, y):
    x, v = y
    return torch.tensor([v, (1 - x**2) * v - x])


def by_chunks(t, y):
    q, p = y.chunk(2, dim=1)
    return torch.cat((p, -q / (1 + q.norm(dim=1, keepdim=True)) - p.mean(1, True)), 1)


def test_components_and_plain_functions():
    agrees(Predators(), torch.rand(4, 2))
    agrees(by_assignment, torch.randn(4, 3))
    agrees(by_unpacking, torch.tensor([2.0, 0]))
    agrees(by_chunks, torch.randn(3, 4))
    matrix = torch.randn(3, 3)
    agrees(lambda t, y: matrix @ y, torch.randn(3))
    agrees(lambda t, y: -y, torch.tensor(1.0))
    agrees(lambda t, y: torch.ones_like(y), torch.randn(3, 2))
    agrees(lambda t, y: y.flip(1), torch.randn(3, 2, 2))
    agrees(lambda t, y: -y / len(y), torch.randn(3, 2))


def test_a_tuple_of_tensors():
    def func(t, state):
        return state[1][:, None] * state[0], -state[0].sum(1)

    y0 = torch.randn(4, 2), torch.randn(4)
    both = odeint(func, y0, T, **TIGHT), torchdiffeq.odeint(func, y0, T, **TIGHT)
    for ours, theirs in zip(*both, strict=True):
        close(ours, theirs)


class Flow(nn.Module):
    """A continuous normalising flow: points, and the change in the logarithm of their density."""

    def __init__(self, field):
        super().__init__()
        self.field = field

    def forward(self, t, state):
        with torch.enable_grad():
            z = state[0].requires_grad_()
            dz = self.field(t, z)
            rows = [torch.autograd.grad(dz[:, i].sum(), z, create_graph=True)[0] for i in (0, 1)]
        return dz, -(rows[0][:, :1] + rows[1][:, 1:])


def test_derivatives_within_the_function():
    curves = nn.Tanh(), nn.Sigmoid(), nn.SiLU(), nn.Softplus(2), nn.ELU(0.5, True), nn.SELU()
    net = nn.Sequential(*(x for curve in (*curves, nn.ReLU()) for x in (nn.Linear(2, 2), curve)))
    net[-2].bias += 1
    weights = nn.Linear(1, 12)

    def field(t, z):
        inner, outer = weights(t.reshape(1, 1)).reshape(2, 3, 2, 1)
        planar = (z.repeat(3, 1, 1) @ inner).tanh() @ outer.transpose(1, 2)
        return planar.mean(0) + 50 * net(z) * z[:, 1:]

    y0, t = (2 * torch.randn(40, 2), torch.zeros(40, 1)), torch.tensor([0.3, 1.3])
    ends = odeint(Flow(field), y0, t, method="euler")
    for end, start, rate in zip(ends, y0, Flow(field)(t[0], (y0[0].clone(),)), strict=True):
        close(end[1], start + rate, 1e-11)


@pytest.mark.parametrize("members", [5, 7, 12])
def test_a_tensor_with_a_row_for_each_member(members):
    agrees(Recurrent(members), torch.randn(members, 5))


def test_every_operation_has_pytorchs_value():
    torch.manual_seed(1)
    norm = nn.BatchNorm1d(2).eval()
    norm.running_mean += 1
    matrix, bias, cell = torch.randn(2, 2), torch.randn(2), nn.GRUCell(2, 2)
    names = "exp expm1 exp2 abs erf erfc sin cos tan atan sinh cosh tanh sign sgn ceil floor square"
    positive = "log log2 log10 log1p sqrt rsqrt reciprocal asin acos"
    operations = [
        *(getattr(torch, name) for name in names.split()),
        *(lambda y, name=name: getattr(torch, name)(y.sigmoid()) for name in positive.split()),
        *(F.relu, F.relu6, F.silu, F.gelu, F.elu, F.selu, F.mish, F.softsign, F.tanhshrink),
        *(F.hardtanh, F.hardsigmoid, F.hardswish, F.logsigmoid, F.leaky_relu, F.normalize),
        *(nn.ELU(0.3), nn.CELU(0.3), nn.GELU("tanh"), nn.Softplus(2), nn.Softplus(2, 1)),
        *(nn.PReLU(2), nn.LeakyReLU(0.2), nn.LayerNorm(2), nn.GLU(), norm),
        lambda y: y.softmax(1) + (500 * y).softmax(-1) + y % 0.7 + y % -2 + cell(y, y),
        lambda y: torch.where((y > 0) & ~(y >= 1) | (y < -2), y, 0.5),
        lambda y: y.masked_fill(y.le(0), 3) + (y != 0).double(),
        lambda y: y.clamp(min=-1) + y.clamp(-math.inf, 0.5) + y.minimum(bias) * y.maximum(-y),
        lambda y: 1 - torch.sub(y, bias, alpha=3) - 2**y + y.abs() ** -1.5 + y.abs() ** bias,
        lambda y: torch.atan2(y, bias) + torch.hypot(y, bias) + torch.lerp(y, bias, 0.3),
        lambda y: torch.addcmul(y, y, bias, value=2) + torch.addcdiv(y, y, bias),
        lambda y: F.pad(y, (1, -1), value=2) + y.roll(1, 1) + y[:, [1, 1]] + y.norm(1, 1, True),
        lambda y: torch.einsum("ij,bj->bi", matrix, y) + (matrix @ y.T).T + (y @ bias)[:, None],
        lambda y: torch.bmm(y[:, :, None] * y[:, None], y[:, :, None])[..., 0],
        lambda y: torch.addmm(y, y, matrix, beta=2, alpha=3) + y.float().double().detach() * 0,
    ]

    def func(t, y):
        values = torch.cat([operation(y[:, :2]) for operation in operations], 1)
        return F.pad(values, (2, y.shape[1] - 2 - values.shape[1]))

    y0 = F.pad(2 * torch.randn(50, 2), (0, 2 * len(operations)))
    close(odeint(func, y0, [0, 1], method="euler")[1], y0 + func(0, y0), 1e-11)


@pytest.mark.parametrize("method", ["euler", "midpoint", "heun3", "rk4"])
@pytest.mark.filterwarnings("ignore:.*below-zero")  # Euler's long steps overshoot
def test_fixed_steps_are_torchdiffeqs(method):
    y0, func = torch.rand(3, 2), Predators()
    for t, options in ((T, None), (T.flip(0), None), (T, {"step_size": 0.1})):
        theirs = torchdiffeq.odeint(func, y0, t, method=method, options=options)
        close(odeint(func, y0, t, method=method, options=options), theirs, 1e-12)


@pytest.mark.parametrize("method", ["bosh3", "adaptive_heun", "dopri8", "radau5"])
def test_other_adaptive_methods(method):
    y0, func = torch.rand(3, 2), Predators()
    close(odeint(func, y0, T, method=method), torchdiffeq.odeint(func, y0, T, **TIGHT), 1e-5)


def test_arguments_mean_what_they_do_in_torchdiffeq():
    y0, func, t = torch.rand(3, 2), Predators(), torch.linspace(0, 5, 51)
    plain = odeint(func, y0, t)
    with pytest.warns(contrakt.ContraktWarning, match="step_size has no effect"):
        assert torch.equal(odeint(func, y0, t, options={"step_size": 0.5}), plain)
    assert torch.equal(odeint(func, y0, t, options={"max_num_steps": 20}), plain)
    assert torch.equal(odeint(func, y0, t, rtol=[1e-3, 1e-7], atol=torch.tensor([1e-9] * 2)), plain)
    assert torch.equal(odeint_adjoint(func, y0, t, adjoint_rtol=1, adjoint_params=()), plain)
    func.callback_step = print
    with pytest.warns(contrakt.ContraktWarning, match="callback_step is never called"):
        odeint(func, y0, t)


def test_tolerances_go_to_their_states_and_warnings_to_the_user(monkeypatch):
    given = []

    def run(model, equations, table, t, options):
        given.append(options["atol"].tolist())
        return _run.run(model, equations, table, t, options)._replace(warnings={"below-zero": 2})

    monkeypatch.setattr(_odeint, "run", run)
    y0 = torch.ones(3, 2), torch.ones(3, 1)
    atol = torch.tensor([[1e-3, 1e-4], [1e-5, 1e-2], [1, 1]]), 1e-7
    with pytest.warns(contrakt.MemberWarning, match="2 of 3 members have the warning below-zero"):
        odeint(lambda t, y: (-y[0], -y[1]), y0, T, atol=atol)
    assert given == [[1e-5, 1e-4, 1e-7]]


def test_floats_with_the_defaults_and_in_inference_mode():
    func, y0, t = Spiral().float(), torch.randn(9, 1, 2).float(), torch.linspace(0, 2, 30).float()
    ours = odeint(func, y0, t)
    close(ours, torchdiffeq.odeint(func, y0, t), 2e-5)
    assert ours.is_contiguous() and torch.equal(ours[0], y0)
    with torch.inference_mode():
        assert torch.equal(odeint(func, y0.clone(), t), ours)
    assert odeint(func, y0, t[:1]).shape == (1, 9, 1, 2)
    assert odeint(func, y0[:0], t).shape == (30, 0, 1, 2)


def test_changes_are_followed_without_compiling(tmp_path, monkeypatch):
    func, y0 = Spiral(), torch.randn(3, 2)
    monkeypatch.setenv("CONTRAKT_CACHE", str(tmp_path))
    func.net[0] = nn.Sequential(nn.Linear(2, 50), nn.Identity(), nn.SiLU())
    agrees(func, y0)
    kernels = sorted(tmp_path.rglob("*"))
    assert len(kernels) > 1
    func.net[3].weight.data.mul_(2)
    agrees(func, y0)
    func.gain = 0.25
    agrees(func, y0)
    assert sorted(tmp_path.rglob("*")) == kernels


def counting(t, y, calls=[]):  # noqa: B006
    calls.append(t)
    return y * (len(calls) + 0.5)


def only_the_last(t, y):
    dy = -y
    dy[8:] = 0
    return dy


@pytest.mark.parametrize(
    ("func", "message"),
    [
        (lambda t, y: torch.cumsum(y, 1), "operation 'cumsum'"),
        (lambda t, y: F.conv1d(y[:, None], torch.ones(1, 1, 1))[:, 0], "operation 'convolution'"),
        (lambda t, y: y - y.mean(0), "'mean' mixes rows"),
        (lambda t, y: y / y.sum(), "'sum' mixes rows"),
        (lambda t, y: y.sum().expand(y.shape), "'sum' mixes rows"),
        (lambda t, y: y / y.norm(), "mixes rows"),
        (lambda t, y: y - y[0], "'sub' mixes rows"),
        (lambda t, y: y @ y.T @ y, "mixes rows"),
        (lambda t, y: y.roll(1, 0), "between rows"),
        (lambda t, y: nn.BatchNorm1d(2)(y), "call eval()"),
        (lambda t, y: F.dropout(y), "call eval()"),
        (lambda t, y: y + torch.randn(2), "random"),
        (lambda t, y: y if t < 5 else -y, "branch on data"),
        (lambda t, y: y if y[0, 0] < 99 else -y, "branch on data"),
        (lambda t, y: y * math.cos(t), "branch on data"),
        (lambda t, y: torch.from_numpy(np.sin(y.numpy())), "'numpy'"),
        (lambda t, y: y * torch.ones(3)[t.long()], "torch.int64"),
        (lambda t, y: y.clone().index_put_([y > 0], t), "torch.where"),
        (lambda t, y: y.mul_(2), "in place"),
        (lambda t, y: y.repeat(1, 2), "must agree"),
        (lambda t, y: y * math.inf, "infinite"),
        (lambda t, y: y * torch.Tensor([y[0, 0], 1]), "the function"),
        (only_the_last, "all rows"),
        (counting, "nothing but t, y and constants"),
    ],
)
def test_what_cannot_be_taken_is_named(func, message):
    y0 = torch.randn(9, 2)
    before = y0.clone()
    with pytest.raises(TraceError, match=re.escape(message)):
        odeint(func, y0, T)
    assert torch.equal(y0, before)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "fehlberg2"}, "radau9"),
        ({"options": {"stepsize": 1}}, "did you mean 'step_size'"),
        ({"rtol": [1e-3, math.nan]}, "rtol is NaN"),
        ({"event_fn": print}, "event_fn"),
        ({"t": torch.tensor([0.0, 2, 1])}, "strictly"),
        ({"y0": torch.ones(2, dtype=torch.int64)}, "float32"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(contrakt.InputError, match=message):
        odeint(**{"func": Spiral(), "y0": torch.ones(2), "t": T} | keywords)


def test_gradients_are_never_dropped_in_silence():
    func, y0 = Spiral(), torch.randn(3, 2)
    with torch.enable_grad():
        with pytest.raises(contrakt.InputError, match="no gradients"):
            odeint(func, y0.clone().requires_grad_(), T)
        with pytest.warns(contrakt.ContraktWarning, match="no gradients"):
            y = odeint(func, y0, T)
        with pytest.raises(contrakt.InputError, match="no gradients"):
            (y.sum() + func.net[0].bias.sum()).backward()
        assert torch.equal(odeint(func.requires_grad_(False), y0, T), y)


@pytest.mark.parametrize("method", ["dopri5", "euler"])
@pytest.mark.filterwarnings("ignore:.*below-zero")  # Euler's long steps overshoot
def test_a_failed_member_warns_and_leaves_the_others(method):
    y0 = torch.tensor([[1, 1], [math.nan, 1]])
    with pytest.warns(contrakt.FailureWarning, match="1 of 2"):
        y = odeint(Predators(), y0, T, method=method)
    assert y[:, 0].isfinite().all() and y[-1, 1].isnan().all()


def test_an_export_gives_the_same_bits_on_the_command_line(tmp_path):
    func, y0, t = Spiral(), torch.randn(4, 2), torch.tensor([1.0, 0.5, 0])
    export(func, y0, tmp_path / "my net.ode", t=t)
    assert {path.name for path in tmp_path.iterdir()} == {"my net.ode", "my net.safetensors"}
    flags = "--method dopri5 --rtol 1e-7 --save grid --out".split()
    command("run", tmp_path / "my net.ode", *flags, tmp_path / "y.npy")
    np.testing.assert_array_equal(np.load(tmp_path / "y.npy")[0], odeint(func, y0, t)[:, 0])
    with pytest.raises(contrakt.FileError, match="cannot write"):
        export(func, y0, tmp_path / "absent/net.ode")


def test_pytorch_in_the_process_changes_no_bit(tmp_path):
    assert "torch" in sys.modules and torch.linalg.eigvalsh(torch.eye(9).tanh()).isfinite().all()
    for model in ROBERTSON, ROBERTSON.with_name("hodgkin-huxley.ode"):
        command("run", model, "--out", tmp_path / "y.npy")
        result = contrakt.solve(model)
        np.testing.assert_array_equal(
            np.dstack([result.y, result.aux]), np.load(tmp_path / "y.npy")
        )
    assert contrakt.certify("x' = -x + y\ny' = -x - y", norm=2).verdict == "proved"
