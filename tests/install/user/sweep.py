"""A user's script: sweeps k1 of Robertson's reaction, and prints what the command would."""

import sys
from pathlib import Path

import contrakt
import numpy as np

rates = np.linspace(0.02, 0.06, 1001)
result = contrakt.solve(Path(sys.argv[1]), t=[0, 40], params={"k1": rates})
print("member,k1,t,a,b,c,mass,status")
for member, rate in enumerate(rates):
    values = [result[name][member, -1] for name in ("a", "b", "c", "mass")]
    print(member, rate, 40, *values, result.status[member], sep=",")
