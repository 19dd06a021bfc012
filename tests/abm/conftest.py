import pytest

from scenarios import run


@pytest.fixture
def annual(small):
    return lambda changes=None, **kind: run(small(changes, **kind), maps=False).annual.set_index(
        "year"
    )


@pytest.fixture
def finished(small):
    def model_after_run(changes=None):
        model = small(changes).build()
        model.run_model()
        return model

    return model_after_run
