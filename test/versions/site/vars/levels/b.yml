merged: {b: 1}
