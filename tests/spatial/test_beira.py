"""The flood of Beira gives what Deltares's ra2ce publishes for it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import fastoracle as fo
from fastoracle._cli import main


def test_one_command_cuts_off_the_same_people(real_studies, tmp_path, capsys):
    roads, clinics, homes = (
        real_studies / f"beira_{name}" for name in ("roads.gpkg", "destinations.zip", "origins.zip")
    )
    table = gpd.read_file(roads)
    flooded = table[(table["EV1_me"] > 0) & (table["bridge"] != "yes")]
    flooded[["u", "v", "key"]].to_csv(tmp_path / "flood.csv", index=False)
    files = "--nearest", clinics, "--demand", homes, "--closures", tmp_path / "flood.csv"
    command = "access", roads, "--weight", "length", *files, "-o", tmp_path / "homes.gpkg"
    assert main(list(map(str, command))) == 0
    assert "does not fit its coordinates" in capsys.readouterr().err

    found = gpd.read_file(tmp_path / "homes.gpkg")
    theirs = pd.read_csv(real_studies / "beira_reference.csv")
    is_cut = found["after"] == np.inf
    assert list(is_cut) == list(theirs["EV1_me_A"] == "no access")
    assert round(found["volume"][is_cut].sum()) == 73_511
    assert list(found.geometry) == list(gpd.read_file(homes).geometry)

    # ra2ce takes the nearest point of any line, in degrees, and has made each of those a vertex.
    along = shapely.get_coordinates(table.geometry)
    spots = [along[np.hypot(*(along - xy).T).argmin()] for xy in found.get_coordinates().to_numpy()]
    with pytest.warns(fo.FastOracleWarning):
        snapped = fo.read_graph(roads, weight="length").snap(np.array(spots))
    assert not snapped["gap"].to_numpy().any()
    assert np.count_nonzero(snapped["vertex"].to_numpy() != found["vertex"]) == 2
