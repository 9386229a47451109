"""The words that LAMMPS takes for yes and for no, wherever a command has a switch."""

YES = ("yes", "on", "true", "1")
NO = ("no", "off", "false", "0")
