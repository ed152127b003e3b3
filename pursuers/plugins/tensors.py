"""PyTorch tensors in a plug-in's memory. Nothing here imports torch unless she has.

A tensor's own pickle holds its address, so two equal ones would look different. It is saved as the NumPy
array that lies over it instead, which also keeps its views overlapping.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np


def is_tensor(item: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and type(item) in (torch.Tensor, torch.nn.Parameter)


def array_over(tensor: Any) -> np.ndarray:
    """Its bits as integers, since NumPy lacks some of torch's types of number."""
    bits = getattr(sys.modules["torch"], f"int{8 * tensor.element_size()}", tensor.dtype)
    return np.asarray(tensor.detach().cpu().view(bits).numpy())


def reduce_tensor(tensor: Any, array: np.ndarray) -> Any:
    """A pickle's recipe. How a tensor was computed is not kept, so no gradient flows to an earlier round."""
    trained, gradient = (tensor.requires_grad, tensor.grad) if tensor.is_leaf else (False, None)
    return _tensor, (type(tensor), array, tensor.dtype, str(tensor.device), trained, gradient, vars(tensor))


def _tensor(
    kind: Any, array: np.ndarray, dtype: Any, device: str, trained: bool, gradient: Any, attributes: Any
) -> Any:
    tensor = sys.modules["torch"].from_numpy(array).view(dtype)
    # Sums can round differently at another alignment, so all but views go into torch's own storage.
    tensor = tensor.to(device, copy=array.base is None).as_subclass(kind).requires_grad_(trained)
    tensor.grad = gradient
    vars(tensor).update(attributes)
    return tensor


RECIPES = (_tensor,)
