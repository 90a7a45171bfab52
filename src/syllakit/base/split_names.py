"""The names that corpora give their splits."""

import re

_NAMES = {
    **dict.fromkeys(["train", "training", "trainset", "训练", "训练集", "訓練", "訓練集"], "train"),
    **dict.fromkeys(["dev", "devel", "development", "devset", "开发集", "開發集"], "dev"),
    **dict.fromkeys(["val", "valid", "validation", "验证", "验证集", "驗證", "驗證集"], "dev"),
    **dict.fromkeys(["test", "testing", "testset", "eval", "evaluation", "测试", "测试集", "測試", "測試集"], "test"),
}
_SHORT_NAMES = {"tr": "train", "trn": "train", "cv": "dev", "dt": "dev", "et": "test", "tt": "test", "tst": "test"}


def is_split(name: str) -> bool:
    """Whether it is a split's name and nothing more."""
    return name.lower() in _NAMES


def split_named(name: str) -> str:
    """train, dev, test or "", for a name such as valid, train-clean-100, eval2000 or tr05.

    The last word counts: train_dev is a dev that was cut from train.
    """
    words = re.findall(r"[^\W\d_]+", re.sub(r"no[_-]?(dev|test)", "", name.lower()))
    for known in (_NAMES, _SHORT_NAMES):
        if found := [known[word] for word in words if word in known]:
            return found[-1]
    return ""
