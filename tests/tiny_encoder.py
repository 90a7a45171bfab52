"""An ONNX file with the interface of a streaming Zipformer, and random weights."""

import numpy as np
import pytest


def write_encoder(path, seed=0, chunk=16, late=1, rounded=False, kind="zipformer2", outside=None):
    """An output mixes four frames, `late` outputs before its own, with a state. `outside` names a file of weights."""
    onnx = pytest.importorskip("onnx", reason="ONNX is absent; install the extra `test`")
    pytest.importorskip("onnxruntime", reason="ONNX Runtime is absent; install the extra `encoder`")
    from onnx import helper, numpy_helper

    width, count = 24, chunk // 4
    weights = np.tile(np.random.default_rng(seed).normal(0, 0.003, (80, width)), (4, 1))
    weights -= weights.mean(axis=0)
    constants = {
        "weights": (weights.round(4) if rounded else weights).astype(np.float32),
        "shape": np.array([1, count, 320]),
    }
    for name, number in {"zero": 0, "one": 1, "chunk": chunk, "count": count, "end": 999}.items():
        constants[name] = np.array([number])
    nodes = [
        helper.make_node("Slice", ["x", "zero", "chunk", "one"], ["frames"]),
        helper.make_node("Reshape", ["frames", "shape"], ["stacked"]),
        helper.make_node("MatMul", ["stacked", "weights"], ["mixed"]),
        helper.make_node("Concat", ["cached", "mixed"], ["all"], axis=1),
        helper.make_node("Slice", ["all", "zero", "count", "one"], ["encoder_out"]),
        helper.make_node("Slice", ["all", "count", "end", "one"], ["new_cached"]),
        helper.make_node("Add", ["processed_lens", "chunk"], ["new_processed_lens"]),
    ]
    real, whole, value = onnx.TensorProto.FLOAT, onnx.TensorProto.INT64, helper.make_tensor_value_info
    states = [("cached", real, ["N", late, width]), ("processed_lens", whole, ["N"])]
    inputs = [value("x", real, ["N", chunk + 7, 80]), *(value(*state) for state in states)]
    outputs = [
        value("encoder_out", real, ["N", count, width]),
        *(value(f"new_{name}", *rest) for name, *rest in states),
    ]
    tensors = [numpy_helper.from_array(array, name) for name, array in constants.items()]
    graph = helper.make_graph(nodes, "tiny", inputs, outputs, tensors)
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)])
    helper.set_model_props(model, {"model_type": kind, "T": str(chunk + 7), "decode_chunk_len": str(chunk)})
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(model, str(path), save_as_external_data=bool(outside), location=outside)
    return path
