"""Print data/argon/sound_reference.csv: sound speeds computed from the reference equation."""

from CoolProp.CoolProp import PropsSI

print("# fluid: argon")
print("# kind: reference")
print("# source: Computed with CoolProp by resources/sample_argon_sound.py; not measured")
print("T [K],p [MPa],w [m/s]")
for T in range(200, 301, 25):
    for p in range(2, 11, 2):
        print(f"{T},{p},{PropsSI('A', 'T', T, 'P', p * 1e6, 'Argon'):.6f}")
