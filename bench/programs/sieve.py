def primes_below(n: int) -> int:
    is_prime = [True] * n
    count = 0
    for i in range(2, n):
        if is_prime[i]:
            count += 1
            multiple = i * i
            while multiple < n:
                is_prime[multiple] = False
                multiple += i
    return count


print(sum(primes_below(2000000 + extra) for extra in range(20)))
