"""Train a small CNN on exported patches, and save it as ONNX for `--estimator`.

pip install jax optax onnx
pareto-hull patches drives.csv --out patches.npy --labels labels.npy
python examples/train_cnn.py patches.npy labels.npy cnn.onnx
"""

import argparse

import jax
import jax.numpy as jnp
import numpy as np
import onnx
import optax
from onnx import helper, numpy_helper

Layers = list[tuple[jax.Array, jax.Array]]

# Three convolutions of stride 2 take 60 pixels to 28, 13 and 6. Two dense layers follow.
SHAPES = [(8, 1, 5, 5), (16, 8, 3, 3), (16, 16, 3, 3), (24, 16 * 6 * 6), (2, 24)]
GAIN = 10.0  # Heights in decimetres are near 1.
STEPS, BATCH = 6000, 64


def logits(layers: Layers, patches: jax.Array) -> jax.Array:
    x = GAIN * patches
    for place, (weights, bias) in enumerate(layers):
        if weights.ndim == 4:
            x = jax.lax.conv(x, weights, (2, 2), "VALID") + bias[:, None, None]
        else:
            x = x.reshape(len(x), -1) @ weights.T + bias
        if place < len(layers) - 1:
            x = jax.nn.relu(x)
    return x


def train(patches: np.ndarray, labels: np.ndarray) -> Layers:
    random = np.random.default_rng(0)
    layers = [
        (jnp.array(random.normal(0, np.sqrt(2 / np.prod(shape[1:])), shape)), jnp.zeros(shape[0])) for shape in SHAPES
    ]
    optimiser = optax.adam(optax.cosine_decay_schedule(2e-3, STEPS))

    def loss(layers: Layers, x: jax.Array, y: jax.Array) -> jax.Array:
        misfit = optax.softmax_cross_entropy_with_integer_labels(logits(layers, x), y).mean()
        return misfit + 1e-3 * sum((weights**2).sum() for weights, _ in layers)

    @jax.jit
    def step(layers: Layers, state: optax.OptState, x: jax.Array, y: jax.Array) -> tuple[Layers, optax.OptState]:
        updates, state = optimiser.update(jax.grad(loss)(layers, x, y), state)
        return optax.apply_updates(layers, updates), state

    state = optimiser.init(layers)
    for _ in range(STEPS):
        rows = random.integers(len(patches), size=BATCH)
        x = patches[rows]
        x[::2] = x[::2, :, ::-1]  # The robot is the same on its left and its right.
        layers, state = step(layers, state, x, labels[rows].astype(np.int32))
    return layers


def export(layers: Layers) -> onnx.ModelProto:
    nodes, constants, x = [], [], "patches"
    for place, (weights, bias) in enumerate(layers):
        names = [f"weights{place}", f"bias{place}"]
        values = [weights * (GAIN if place == 0 else 1), bias]
        constants += [numpy_helper.from_array(np.asarray(v), name) for v, name in zip(values, names, strict=True)]
        if weights.ndim == 4:
            kernel = weights.shape[2:]
            nodes.append(helper.make_node("Conv", [x, *names], [f"sum{place}"], kernel_shape=kernel, strides=[2, 2]))
        else:
            nodes.append(helper.make_node("Flatten", [x], [f"flat{place}"]))
            nodes.append(helper.make_node("Gemm", [f"flat{place}", *names], [f"sum{place}"], transB=1))
        x = f"layer{place}"
        nodes.append(helper.make_node("Relu" if place < len(layers) - 1 else "Softmax", [f"sum{place}"], [x]))

    inputs = [helper.make_tensor_value_info("patches", onnx.TensorProto.FLOAT, ["n", 1, 60, 60])]
    outputs = [helper.make_tensor_value_info(x, onnx.TensorProto.FLOAT, ["n", 2])]
    graph = helper.make_graph(nodes, "traversability", inputs, outputs, constants)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    helper.set_model_props(model, {"patch_size": "1.2", "reference_distance": "0.1", "output": "probability"})
    return model


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for argument in ["patches", "labels", "out"]:
        parser.add_argument(argument)
    arguments = parser.parse_args()
    onnx.save(export(train(np.load(arguments.patches), np.load(arguments.labels))), arguments.out)
