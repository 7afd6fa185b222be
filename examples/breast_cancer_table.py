"""Save scikit-learn's Wisconsin Diagnostic Breast Cancer table as a CSV file.

The table is the work of W. H. Wolberg, W. N. Street and O. L. Mangasarian.

    python examples/breast_cancer_table.py breast-cancer.csv
"""

import argparse

from sklearn.datasets import load_breast_cancer


def main() -> None:
    parser = argparse.ArgumentParser(description="Save the breast cancer table as CSV.")
    parser.add_argument("file")
    file = parser.parse_args().file

    cancer = load_breast_cancer(as_frame=True)
    # Names without spaces need no backticks in a rule.
    table = cancer.data.rename(columns=lambda name: name.replace(" ", "_"))
    table["diagnosis"] = cancer.target_names[cancer.target]
    table.to_csv(file, index=False)


if __name__ == "__main__":
    main()
