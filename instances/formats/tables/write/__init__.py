"""Write an instance as sheets, a workbook to type over, and a mapping as commented TOML."""
