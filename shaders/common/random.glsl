// The Philox4x32-10 block of a counter. The key is the seed, low half first.
uvec4 philox(uvec2 key, uvec4 counter) {
    for (int i = 0; i < 10; i++) {
        uint high0, low0, high1, low1;
        umulExtended(counter.x, 0xD2511F53u, high0, low0);
        umulExtended(counter.z, 0xCD9E8D57u, high1, low1);
        counter = uvec4(high1 ^ counter.y ^ key.x, low1, high0 ^ counter.w ^ key.y, low0);
        key += uvec2(0x9E3779B9u, 0xBB67AE85u);
    }
    return counter;
}

// An sfc32 stream is a uvec4: a, b, c and its counter.
uvec4 newStream(uvec2 key, uvec4 counter) {
    return philox(key, counter);
}

uint nextWord(inout uvec4 stream) {
    uint word = stream.x + stream.y + stream.w;
    stream = uvec4(stream.y ^ (stream.y >> 9), stream.z + (stream.z << 3),
                   ((stream.z << 21) | (stream.z >> 11)) + word, stream.w + 1u);
    return word;
}
