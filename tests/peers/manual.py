"""Reading and following the manual's pages."""

import re
import subprocess


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def follow(page, folder, build_dir):
    """Types the page's commands in a folder that looks like the top of a built clone."""
    (folder / "spikesom").symlink_to(build_dir / "spikesom")
    (folder / "experiments").symlink_to(page.parents[1] / "experiments")
    subprocess.run(["bash", "-ec", "".join(blocks(page, "sh"))], cwd=folder, check=True)
    return folder
