"""The cells of workbooks: xlsx, xlsb, xls and ods are read, and xlsx is written.

python-calamine gives the `values`. It shows an error or an uncalculated formula as an empty cell,
which would pass for a skip, and tells nothing of number formats or hidden rows. So `xlsx`, `xls`
and `ods` each look for those `marks`, and `cells` puts the two together.
"""
