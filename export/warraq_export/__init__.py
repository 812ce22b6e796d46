"""The workstation side of Warraq. Its interface is the `warraq-export` command; all modules are private."""

__all__: list[str] = []
