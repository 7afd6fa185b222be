"""Recomputing workbooks in LibreOffice."""

import subprocess

import openpyxl

from support.programs import program


def recompute(folder):
    """Every workbook of the folder with its results, by name. One start serves them all."""
    office, files = program("soffice", "libreoffice"), list(folder.glob("*.xlsx"))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *files], check=True, capture_output=True)
    return {
        file.stem: openpyxl.load_workbook(folder / "out" / file.name, data_only=True)
        for file in files
    }


def column(book, heading):
    return next(
        cells[1:] for cells in book["Many cases"].iter_cols(values_only=True) if cells[0] == heading
    )
