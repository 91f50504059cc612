"""The 40-pin header, which is the same on every Pi that has one."""

# fmt: off
HEADER_PIN_OF_GPIO = (
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21,  # GPIO 0 to 9
    19, 23, 32, 33, 8, 10, 36, 11, 12, 35,  # 10 to 19
    38, 40, 15, 16, 18, 22, 37, 13,  # 20 to 27
)
# fmt: on
