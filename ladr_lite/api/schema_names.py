"""The public names of the schemas. Generated clients use them, so a test keeps them as they are."""

import re

# Python names from which the rule below would not make a plain name.
_CHOSEN = {
    "AlrReply": "AlrDraft",
    "ChangesReply": "ChangeList",
    "Code": "FindingCode",
    "CodeReply": "ActivationCode",
    "CollectionReply": "OgcCollection",
    "Collections": "OgcCollectionList",
    "Conformance": "OgcConformance",
    "Control": "ExerciseControlRequest",
    "DeclaredChange": "DeclaredChangeRequest",
    "Delivery": "DeliveryStatus",
    "EntryReply": "HistoryEntry",
    "FaultOrder": "FaultsRequest",
    "GeoFeature": "Feature",
    "ImportReply": "ImportedAreas",
    "InboxReply": "InboxMessage",
    "Items_Union_UploadRow__LogRow__": "AuditRowList",
    "LandingPage": "OgcLandingPage",
    "LanguageChoice": "AccountRequest",
    "MeReply": "Account",
    "NewToken": "TokenRequest",
    "RunItem": "RunSummary",
    "RunOptions": "RunRequest",
    "Standing": "ContributorStatus",
    "Start": "ExerciseRequest",
    "Status": "EventStatus",
    "StatusChange": "ContributorStatusRequest",
    "StepReply": "AccreditationStep",
    "TokenResponse": "AccessToken",
}


def public_name(python_name: str) -> str:
    if python_name in _CHOSEN:
        return _CHOSEN[python_name]
    if listed := re.fullmatch(r"Items_(\w+)_", python_name):
        return f"{public_name(listed[1])}List"
    return re.sub(r"Form$", "Request", python_name.removesuffix("Reply"))
