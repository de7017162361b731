"""DNA-Aeon (Welzel et al., Nature Communications, 2023)."""
