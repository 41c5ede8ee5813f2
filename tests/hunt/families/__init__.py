"""Each family draws the structure of a model, and returns it as a Problem."""

from . import (
    bumps,
    conditions,
    dosing,
    equilibria,
    growth,
    kinetics,
    limits,
    roots,
    sliding,
    spikes,
)

FAMILIES = {
    family.__name__.replace("_", "-"): family
    for family in (
        kinetics.mass_action,
        kinetics.michaelis_menten,
        kinetics.uniform_scale,
        kinetics.mixed_scales,
        kinetics.long_span,
        dosing.pulses,
        dosing.doses,
        conditions.nan_condition,
        conditions.pole_condition,
        conditions.many_crossings,
        conditions.domain_edge,
        spikes.spikes,
        growth.chain_branching,
        growth.epidemic,
        growth.predator_prey,
        growth.tiny_seed,
        roots.infinite_slope,
        sliding.dry_friction,
        sliding.relays,
        sliding.tracker,
        bumps.bump,
        bumps.wall,
        limits.removable,
        equilibria.rounding_noise,
    )
}

# Each family costs a compilation, so a quick hunt takes only these.
QUICK = [
    "mixed-scales",
    "long-span",
    "doses",
    "nan-condition",
    "pole-condition",
    "many-crossings",
    "domain-edge",
    "spikes",
    "chain-branching",
    "epidemic",
    "infinite-slope",
    "dry-friction",
    "relays",
    "bump",
    "rounding-noise",
]
