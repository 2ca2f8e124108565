import os
import tempfile

# Set before anything is imported, and inherited by every process that a test starts.
_home = tempfile.TemporaryDirectory(prefix="convoy-planner-tests-", ignore_cleanup_errors=True)
os.environ["CONVOY_PLANNER_HOME"] = _home.name
