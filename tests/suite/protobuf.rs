//! Just enough of ONNX's encoding to write a small network.

fn varint(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn number(field: usize, value: usize) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn nested(field: usize, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&varint(field << 3 | 2), &varint(bytes.as_ref().len()), bytes.as_ref()].concat()
}

/// A chain of layers, each fed by the one before.
#[derive(Default)]
pub struct Network {
    graph: Vec<u8>,
    layers: usize,
    /// The weights, if they go into a file `model.onnx.data` of their own.
    pub apart: Option<Vec<u8>>,
}

impl Network {
    /// Adds a layer, with its constant inputs as shapes and values, and its attributes.
    pub fn layer(
        mut self,
        operator: &str,
        constants: &[(&[usize], &[f32])],
        attributes: &[(&str, [usize; 2])],
    ) -> Self {
        let mut node =
            [nested(1, format!("x{}", self.layers)), nested(2, format!("x{}", self.layers + 1)), nested(4, operator)]
                .concat();
        for (place, (shape, values)) in constants.iter().enumerate() {
            let (name, data): (_, Vec<_>) =
                (format!("c{}_{place}", self.layers), values.iter().flat_map(|value| value.to_le_bytes()).collect());
            let shape = shape.iter().flat_map(|&size| number(1, size)).collect();
            let data = self.weights(data);
            self.graph.extend(nested(5, [shape, number(2, 1), nested(8, &name), data].concat()));
            node.extend(nested(1, name));
        }
        for (name, [first, second]) in attributes {
            node.extend(nested(5, [nested(1, name), number(8, *first), number(8, *second), number(20, 7)].concat()));
        }
        self.graph.extend(nested(1, node));
        Self { layers: self.layers + 1, ..self }
    }

    /// The fields that hold some weights, or say where they are.
    fn weights(&mut self, data: Vec<u8>) -> Vec<u8> {
        let Some(file) = &mut self.apart else { return nested(9, data) };
        let entries = [
            ("location", "model.onnx.data".into()),
            ("offset", file.len().to_string()),
            ("length", data.len().to_string()),
        ];
        file.extend(data);
        let entries = entries.map(|(key, value)| nested(13, [nested(1, key), nested(2, value)].concat()));
        [entries.concat(), number(14, 1)].concat()
    }

    /// The file, for an input of this shape. A size of 0 stands for any.
    pub fn finish(self, input: &[usize]) -> Vec<u8> {
        let sizes: Vec<_> = input
            .iter()
            .flat_map(|&size| nested(1, if size == 0 { nested(2, "n") } else { number(1, size) }))
            .collect();
        let input = [nested(1, "x0"), nested(2, nested(1, [number(1, 1), nested(2, sizes)].concat()))].concat();
        let graph = [self.graph, nested(11, input), nested(12, nested(1, format!("x{}", self.layers)))].concat();
        [number(1, 8), nested(7, graph), nested(8, number(2, 17))].concat()
    }
}
