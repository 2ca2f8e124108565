import colorsys

from relocation_core.figures.palette import driver_colour


def test_drivers_have_colours_of_their_own_and_none_is_red():
    colours = [driver_colour(driver) for driver in range(1, 101)]
    hues = [colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(colour[1:])))[0] for colour in colours]
    assert len(set(colours)) == 100
    assert all(0.06 < hue < 0.9 for hue in hues)
