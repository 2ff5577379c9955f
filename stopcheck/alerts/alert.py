from dataclasses import dataclass


@dataclass(frozen=True)
class Alert:
    kind: str
    subject: str  # tells this trouble from an earlier one of its kind
    title: str
    detail: str
    url: str
    link: str

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.subject}"
