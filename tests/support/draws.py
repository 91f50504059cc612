"""What a strip draws, by what its chip models have latched."""

ROUNDING = 1e-9


def draw_a(latch, unprogrammed_ma=20):
    total_ma = 0
    for pixel, currents, constant in zip(latch.pixels, latch.currents_ma, latch.constant, strict=True):
        for level, ma in zip(pixel, currents or [unprogrammed_ma] * len(pixel), strict=True):
            total_ma += ma * (1 if constant else level / 255)
    return total_ma / 1000
