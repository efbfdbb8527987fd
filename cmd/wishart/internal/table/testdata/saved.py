# Writes the files pandas-* and numpy-*:  python3 saved.py
import numpy as np
import pandas as pd

d = pd.DataFrame({"a": [1.5, -2.25, None, 4e-7, 100000], "b b": [10, 20, 30, None, 50], "c": [None, 0.125, 3, -4, 5.5]})
d.to_csv("pandas-csv.txt")
pd.read_csv("pandas-csv.txt").to_csv("pandas-twice.txt")
d.to_csv("pandas-csv.gz", compression={"method": "gzip", "mtime": 0})
d.to_csv("pandas-excel.txt", sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n")
d.to_csv("pandas-utf16.txt", sep="\t", encoding="utf-16", na_rep="#N/A")
d.to_csv("pandas-spaces.txt", sep=" ")
d.to_csv("pandas-quoted.txt", quoting=1)
d.rename_axis("index").to_csv("pandas-named-index.txt")
d.set_index(pd.date_range("2024-03-01", periods=5)).to_csv("pandas-dates.txt")
d.set_index(pd.Index([0.5, 1.5, 1.5, 2.5, 9.0])).to_csv("pandas-float-index.txt")
d.set_index([list("xxyyy"), [1, 2, 1, 2, 3]]).to_csv("pandas-two-indices.txt")
np.savetxt("numpy-header.txt", d.values, delimiter=",", header="a,b b,c")
