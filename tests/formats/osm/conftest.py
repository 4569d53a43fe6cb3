import pytest

from tests.formats.osm.maps import osm


@pytest.fixture
def read_map(read_whole):
    """Read the file that `osm` makes of these parts, for cars unless another profile is named."""

    def read_graph(*parts, profile="car", **options):
        return read_whole(osm(*parts), "town.osm", profile=profile, **options)

    return read_graph
