"""A* on a grid with uneven costs. Cells are tuples, kept in a dict and a binary heap."""

Cell = tuple[int, int]
Entry = tuple[int, int, Cell]


def push(heap: list[Entry], entry: Entry) -> None:
    position = len(heap)
    heap.append(entry)
    while position > 0:
        parent = (position - 1) // 2
        if heap[parent] <= entry:
            break
        heap[position] = heap[parent]
        position = parent
    heap[position] = entry


def pop(heap: list[Entry]) -> Entry:
    least = heap[0]
    entry = heap.pop()
    size = len(heap)
    if size > 0:
        position = 0
        child = 1
        while child < size:
            if child + 1 < size and heap[child + 1] < heap[child]:
                child += 1
            if entry <= heap[child]:
                break
            heap[position] = heap[child]
            position = child
            child = 2 * position + 1
        heap[position] = entry
    return least


def route_cost(side: int, salt: int) -> int:
    steps = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    goal = (side - 1, side - 1)
    best = {(0, 0): 0}
    frontier = [(0, 0, (0, 0))]
    while frontier:
        _, cost, cell = pop(frontier)
        if cell == goal:
            return cost
        if cost > best[cell]:
            continue
        x, y = cell
        for dx, dy in steps:
            nx, ny = x + dx, y + dy
            if 0 <= nx < side and 0 <= ny < side:
                total = cost + 1 + (nx * nx * 7 + ny * 13 + nx * ny + salt) % 9
                near = (nx, ny)
                if total < best.get(near, 1000000):
                    best[near] = total
                    push(frontier, (total + 2 * side - nx - ny, total, near))
    return -1


print(sum(route_cost(200, salt) for salt in range(20)))
