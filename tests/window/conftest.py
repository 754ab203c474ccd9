import pytest

from tests.window.user import User


@pytest.fixture
def new_user(qtbot, monkeypatch):
    """Opens windows, and closes them afterwards."""
    users = []

    def start():
        users.append(User(qtbot, monkeypatch))
        return users[-1]

    yield start
    for user in users:
        user.quits()
        assert not [line for line in user.model.log if "Traceback" in line]
        user.window.deleteLater()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def farm(user, project):
    """The user, with the hill's five turbines optimised."""
    user.opens(project.path)
    user.press(user.commands.optimize)
    return user
