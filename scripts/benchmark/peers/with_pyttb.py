"""CP by alternating least squares in pyttb, on a FROSTT file."""

from pathlib import Path

import numpy as np
import pyttb
from pyarrow import csv

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns
from benchmark.tasks import PEER_SWEEPS, VECTORS


def tensor(path: Path, clock: Clock) -> Columns:
    names = csv.ReadOptions(autogenerate_column_names=True)
    *modes, values = csv.read_csv(path, names, csv.ParseOptions(delimiter=" ")).columns
    indices = np.column_stack([mode.to_numpy() - 1 for mode in modes])
    data = pyttb.sptensor(indices, values.to_numpy()[:, None])
    with clock:
        model, _, outcome = pyttb.cp_als(data, VECTORS, 0, PEER_SWEEPS, printitn=0)
    clock.notes = {"fits": [float(outcome["fit"])]}
    return {"node": np.arange(VECTORS), "weight": model.weights}
