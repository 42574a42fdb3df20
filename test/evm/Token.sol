// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A token for tests, with the manners that real ones have. Anyone may mint, burn and bar.
contract Token {
    enum Manner { Plain, ReturnsNothing, ReturnsFalse, LogsNothing }

    event Transfer(address indexed from, address indexed to, uint256 amount);

    Manner immutable manner;
    mapping(address => uint256) public balanceOf;
    mapping(address => bool) barred;

    constructor(Manner chosen) {
        manner = chosen;
    }

    function mint(address to, uint256 amount) external {
        balanceOf[to] += amount;
        emit Transfer(address(0), to, amount);
    }

    function burn(address from, uint256 amount) external {
        balanceOf[from] -= amount;
        emit Transfer(from, address(0), amount);
    }

    function bar(address who) external {
        barred[who] = true;
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        if (barred[to] || balanceOf[msg.sender] < amount) {
            require(manner == Manner.ReturnsFalse, "not allowed");
            return false;
        }
        balanceOf[msg.sender] -= amount;
        balanceOf[to] += amount;
        if (manner != Manner.LogsNothing) emit Transfer(msg.sender, to, amount);
        if (manner == Manner.ReturnsNothing) assembly { return(0, 0) }
        return true;
    }
}
