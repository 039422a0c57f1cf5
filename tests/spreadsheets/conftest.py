import subprocess

import pytest

from tests import needs


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Open files in LibreOffice and save them in a format."""
    program = needs.program("soffice", "libreoffice")
    profile = tmp_path_factory.mktemp("profile").as_uri()

    def convert(files, extension):
        folder = tmp_path_factory.mktemp("office")
        for name, content in files.items():
            (folder / name).write_bytes(content)
        command = [program, f"-env:UserInstallation={profile}", "--headless", "--convert-to"]
        command += [extension, "--outdir", "saved", *files]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
        suffix = "." + extension.partition(":")[0]
        saved = {name: (folder / "saved" / name).with_suffix(suffix) for name in files}
        return {name: path.read_bytes() for name, path in saved.items()}

    return convert
