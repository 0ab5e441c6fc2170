merged: {a: 1}
